"""Find the graphs that a user names, one by one, without reading any before it is needed."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, tee
from pathlib import Path
from typing import Any, NamedTuple

from mvc.errors import InputError
from mvc.families.generating import Generated, generate, is_family
from mvc.formats.options import ReadOptions
from mvc.formats.sets.finding import DataSet
from mvc.formats.table import Piece
from mvc.formats.text.streams import blocks_of
from mvc.graph import Graph
from mvc.jobs.folders import Holder, by_name, entries_of, set_in_blocks, set_in_file


class Home(NamedTuple):
    """The set that a graph belongs to, and that set's folder or file if it has one."""

    name: str
    place: Path | None = None


class Source(NamedTuple):
    """A graph that is not read yet. If it `is_portable`, another process here can `load` it.

    `given` is the file or the family's member that it is made from, if it is a whole one.
    `solution` is the label that its set gives it.
    """

    name: str
    load: Callable[[], Graph]
    is_portable: bool = False
    home: Home = Home("graphs")
    given: Path | Generated | None = None
    solution: list[Any] | None = None


class Lines(NamedTuple):
    """Lines of graph6 or sparse6, each with its line feed. Line 3 of `a` is the graph `a:3`."""

    name: str
    numbers: Sequence[int]
    text: bytes
    read: Callable[[Piece], Graph]

    def sources(self, places: Iterable[int] | None = None) -> Iterator[Source]:
        """Yield the graphs one by one: all, or those at some places among these lines."""
        lines = [] if places == [] else self.text.split(b"\n")
        for place in range(len(self.numbers)) if places is None else places:
            piece = Piece(self.name, self.numbers[place], "graph6", lines[place])
            yield Source(f"{self.name}:{piece.key}", partial(self.read, piece), True)

    def only(self, places: Sequence[int]) -> "Lines":
        lines = self.text.split(b"\n") if places else []
        text = b"".join(lines[place] + b"\n" for place in places)
        return self._replace(numbers=[self.numbers[place] for place in places], text=text)


@dataclass(frozen=True)
class Finder:
    """Turns files, folders, families and objects into a stream of named graphs.

    `read` loads a file, a piece of one, or any other object, and applies the `options`. Families
    must have weights or none, if `weighted` says so. Files that are `aside`, such as a list of
    vertices, are not taken from a folder.
    """

    read: Callable[[Any], Graph]
    options: ReadOptions
    weighted: bool | None
    aside: Iterable[Any] = ()

    def each(self, graphs: Any) -> Iterator[Source]:
        """Yield each graph of what `find` takes. Those of a list of paths get distinct names."""
        are_paths = isinstance(graphs, list | tuple) and all(map(_is_text, graphs))
        found = (self.named if are_paths else self.find)(graphs, in_packs=False)
        return (it for it in found if isinstance(it, Source))

    def find(self, graphs: Any, *, in_packs: bool) -> Iterator[Source | Lines]:
        """Yield the graphs of a path or family, an iterable of those, or a mapping from names.

        Graph6 comes as `Lines` if it may be `in_packs`, and no option changes its graphs.
        """
        if self.options.split_by is not None and hasattr(graphs, "groupby"):
            graphs = _split_frame(graphs, self.options.split_by)
        if isinstance(graphs, Graph) or hasattr(graphs, "adj") or not _is_several(graphs):
            raise InputError("this takes several graphs, or a path; put one graph in a list")
        if isinstance(graphs, Mapping):
            for name, each in graphs.items():
                yield from self._under(str(name), each)
            return
        for number, each in enumerate([graphs] if _is_text(graphs) else graphs):
            if _is_text(each):
                yield from self.named([each], in_packs=in_packs)
            else:
                yield Source(f"graph {number}", partial(self.read, each))

    def named(self, words: Iterable[Any], *, in_packs: bool) -> Iterator[Source | Lines]:
        """Yield the graphs of files, folders and families, and of `-` for standard input."""
        in_packs &= not (self.weighted or self.options.vertices is not None or self.options.where)
        texts = [os.fspath(it) for it in words]
        families = list(filter(is_family, texts))
        entries = [
            it
            for word in texts
            if word not in ("-", *families)
            for it in entries_of(word, self.options, self.aside)
        ]
        for name, entry in by_name(entries).items():
            yield from self._in_entry(name, entry, in_packs)
        if "-" in texts:
            yield from self._in_stdin(in_packs)
        yield from map(source_of, generate(dict.fromkeys(families), self.weighted))

    def _under(self, name: str, given: Any) -> Iterator[Source]:
        """Yield the graphs of a mapping's value: one under its key, or several as `KEY/NAME`."""
        if not _is_text(given):
            yield Source(name, partial(self.read, given))
            return
        ahead, sources = tee(self.each(given))
        is_one = len(list(islice(ahead, 2))) == 1
        del ahead
        for it in sources:
            if is_one:
                yield it._replace(name=name, home=Home("graphs"))
            else:
                yield it._replace(name=f"{name}/{it.name}", home=it.home._replace(name=name))

    def _in_entry(self, name: str, entry: Holder, in_packs: bool) -> Iterator[Source | Lines]:
        path, found, blocks = entry.path, entry.data_set, None
        folder = (entry.folder or path.parent).resolve()
        # A pipe can be read only once, and only here.
        whole = Source(
            name, partial(self.read, str(path)), path.is_file(), Home(folder.name, folder), path
        )
        if not found and path.is_file():
            with contextlib.suppress(InputError):  # the reader will say why
                found, blocks = set_in_file(path, self.options)
        if not found:
            yield whole
            return
        # Files with one line each are a set together.
        is_lone = not in_packs and blocks and _has_one(found)
        home = whole.home if is_lone else Home(found.name, Path(found.file).resolve())
        yield from self._in_set(name, found, blocks if in_packs else None, home)

    def _in_stdin(self, in_packs: bool) -> Iterator[Source | Lines]:
        """Yield the graphs on standard input: graph6, unless its top shows another kind of set."""
        rest, top = blocks_of(sys.stdin.buffer, self.options.encoding), list[bytes]()
        # A table is read twice. Of any other set, only the top that tells its kind is kept.
        is_kept = True

        def blocks() -> Iterator[bytes]:
            yield from list(top)
            for block in rest:
                top.extend([block] if is_kept else [])
                yield block

        as_graph6 = replace(self.options, format="graph6")
        found = set_in_blocks("stdin", blocks, self.options) or set_in_blocks(
            "stdin", blocks, as_graph6
        )
        assert found
        is_kept = self.options.split_by is not None
        yield from self._in_set("stdin", found, blocks if in_packs else None, Home("stdin"))

    def _in_set(
        self, name: str, found: DataSet, blocks: Callable[[], Iterator[bytes]] | None, home: Home
    ) -> Iterator[Source | Lines]:
        """Yield a set's graphs, or its `blocks` of graph6. A fault ends only this set."""
        try:
            if blocks and found.format in ("graph6", "sparse6") and not self.options.skip_rows:
                yield from self._as_lines(name, blocks())
                return
            piece = None
            for piece in found.pieces():
                own = piece.key if found.format == "export" else f"{name}:{piece.key}"
                load = partial(self.read, piece)
                yield Source(str(own), load, True, home, None, piece.solution)
            if not piece:
                raise InputError(f"{found.file} holds no graph")
        except InputError as error:
            yield Source(name, partial(_fail, str(error)), False, home)

    def _as_lines(self, name: str, blocks: Iterable[bytes]) -> Iterator[Lines]:
        first = 1
        for text in blocks:
            has_blanks = any(it in b"\n" + text for it in (b"\n\n", b"\r", b" ", b"\t"))
            if has_blanks or not text.endswith(b"\n"):
                text = b"".join(line.strip() + b"\n" for line in text.split(b"\n") if line.strip())
            if count := text.count(b"\n"):
                yield Lines(name, range(first, first + count), text, self.read)
                first += count


def finder_for(
    read: Callable[[Any], Graph],
    reading: Mapping[str, Any],
    weighted: bool | None,
    split_by: str | int | None,
    *aside: Any,
) -> Finder:
    """Return the finder for a Python function's keywords for reading."""
    options = ReadOptions(**reading, split_by=split_by)
    return Finder(read, options, weighted, [options.vertices, *aside])


def source_of(member: Generated) -> Source:
    return Source(member.name, member.make, True, Home(member.data_set), member)


def _has_one(found: DataSet) -> bool:
    with contextlib.suppress(InputError):
        return len(list(islice(found.pieces(), 2))) == 1
    return False


def _split_frame(frame: Any, column: Any) -> dict[str, Any]:
    if column not in frame.columns:
        raise InputError(f"there is no column {column!r} to split by")
    return {
        str(key): it.drop(columns=column)
        for key, it in frame.groupby(column, sort=False, dropna=False)
    }


def _is_text(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_several(value: Any) -> bool:
    return _is_text(value) or isinstance(value, Iterable) or hasattr(value, "__getitem__")


def _fail(cause: str) -> Graph:
    raise InputError(cause)
