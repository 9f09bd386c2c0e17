"""Find a batch's graphs one by one, without reading any before it is needed."""

import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from mvc.errors import InputError
from mvc.formats.options import SUFFIXES
from mvc.formats.readers.graph6 import decode_graph6, is_graph6
from mvc.formats.text.packing import graph_name, plain_suffix, streamed_lines, whole_lines
from mvc.graph import Graph

_FAMILY = re.compile(r"([^=\[/\\]+=)?[a-z-]+\[.*\]")


class Source(NamedTuple):
    """A graph that `load` makes. If it `is_portable`, another process here can call that."""

    name: str
    load: Callable[[], Graph]
    is_portable: bool = False


class Lines(NamedTuple):
    """Lines of graph6 or sparse6, each with its line feed. Line 3 of `a` is the graph `a:3`."""

    name: str
    numbers: Sequence[int]
    text: bytes
    convert: Callable[[Any], Graph]

    def sources(self, places: Iterable[int] | None = None) -> Iterator[Source]:
        """Yield the graphs one by one: all, or those at some places among these lines."""
        lines = [] if places == [] else self.text.split(b"\n")
        for place in range(len(self.numbers)) if places is None else places:
            load = partial(_decoded, self.convert, lines[place])
            yield Source(f"{self.name}:{self.numbers[place]}", load, True)

    def only(self, places: Sequence[int]) -> "Lines":
        lines = self.text.split(b"\n") if places else []
        text = b"".join(lines[place] + b"\n" for place in places)
        return self._replace(numbers=[self.numbers[place] for place in places], text=text)


class Finder(NamedTuple):
    """`read` loads a file, and `convert` any other object. Both apply the options for reading.

    Files that are `aside`, such as a list of vertices, are not taken from a folder. If the options
    leave a graph6 graph as it is, the finder `is_plain`, and gives such graphs as `Lines`.
    """

    read: Callable[[str], Graph]
    convert: Callable[[Any], Graph]
    weighted: bool
    aside: Iterable[Any] = ()
    is_plain: bool = False

    def find(self, graphs: Any) -> Iterator[Source | Lines]:
        """Take a path or a family, an iterable of those and of graphs, or a mapping from names."""
        if isinstance(graphs, Graph) or hasattr(graphs, "adj") or not _is_several(graphs):
            raise InputError("a batch takes several graphs, or a path; put one graph in a list")
        if isinstance(graphs, Mapping):
            for name, each in graphs.items():
                yield Source(str(name), partial(self.convert, each))
            return
        for number, each in enumerate([graphs] if _is_text(graphs) else graphs):
            if _is_text(each):
                yield from self.named([os.fspath(each)])
            else:
                yield Source(f"graph {number}", partial(self.convert, each))

    def named(self, words: Iterable[str]) -> Iterator[Source | Lines]:
        """Take files, folders, families, and `-` for graph6 on standard input."""
        words = list(dict.fromkeys(words))
        families = list(filter(_is_family, words))
        for name, path in self._files(words).items():
            yield from self._in_file(name, path)
        if "-" in words:
            yield from self._in_lines("stdin", whole_lines(sys.stdin.buffer))
        if families:
            from mvc.families.generating import generate

            for it in generate(families, self.weighted):
                yield Source(it.name, partial(_itself, it.graph))

    def total(self, words: list[str]) -> int | None:
        """Return the number of graphs, if there is one in each file and no other."""
        files = self._files(words).values()
        has_lines = "-" in words or any(plain_suffix(it) in (".g6", ".s6") for it in files)
        return None if has_lines or any(map(_is_family, words)) else len(files)

    def _files(self, words: list[str]) -> dict[str, Path]:
        others = {Path(it).resolve() for it in self.aside if _is_text(it)}
        return name_files(
            find_files([it for it in words if it != "-" and not _is_family(it)], others)
        )

    def _in_file(self, name: str, path: Path) -> Iterator[Source | Lines]:
        whole = Source(name, partial(self.read, os.fspath(path)), True)
        if not path.is_file():  # a pipe can be read only once, and only here
            yield whole._replace(is_portable=False)
            return
        lines = streamed_lines(path)
        try:
            first = next((text for text in lines if text.strip()), b"")
            is_coded = plain_suffix(path) in (".g6", ".s6")
            is_coded |= is_graph6(first.lstrip().partition(b"\n")[0])
        except InputError:
            is_coded = False  # the reader will say why
        if not (is_coded and first):
            yield whole
            return
        try:
            yield from self._in_lines(name, chain([first], lines))
        except InputError as error:
            yield Source(graph_name(path), partial(_fail, str(error)))

    def _in_lines(self, name: str, texts: Iterable[bytes]) -> Iterator[Source | Lines]:
        first = 1
        for text in texts:
            if any(blank in b"\n" + text for blank in (b"\n\n", b"\r", b" ", b"\t")):
                text = b"".join(line.strip() + b"\n" for line in text.split(b"\n") if line.strip())
            if count := text.count(b"\n"):
                lines = Lines(name, range(first, first + count), text, self.convert)
                yield from [lines] if self.is_plain else lines.sources()
                first += count


def find_files(sources: Any, aside: set[Path]) -> list[Path]:
    files = []
    single = isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable)
    for source in [sources] if single else sources:
        if not isinstance(source, str | os.PathLike):
            raise InputError("graphs that are not files need names: pass {name: graph}")
        path = Path(source)
        found = (
            [
                each
                for each in sorted(path.iterdir())
                if _is_graph(each) and each.resolve() not in aside
            ]
            if path.is_dir()
            else [path]
        )
        if not found:
            raise InputError(f"{path} holds no file with a graph's suffix")
        files += found
    return files


def _is_graph(path: Path) -> bool:
    aside = path.name.lower().startswith((".", "readme", "license", "licence"))
    return path.is_file() and not aside and plain_suffix(path) in (*SUFFIXES, ".txt")


def name_files(paths: list[Path]) -> dict[str, Path]:
    """Use the short name, unless two files share it."""
    paths = list({path.resolve(): path for path in paths}.values())
    uses = Counter(map(graph_name, paths))
    return {graph_name(path) if uses[graph_name(path)] == 1 else str(path): path for path in paths}


def _is_family(word: str) -> bool:
    return bool(_FAMILY.fullmatch(word)) and not os.path.exists(word)


def _is_text(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_several(value: Any) -> bool:
    return _is_text(value) or isinstance(value, Iterable) or hasattr(value, "__getitem__")


def _itself(graph: Graph) -> Graph:
    return graph


def _fail(cause: str) -> Graph:
    raise InputError(cause)


def _decoded(convert: Callable[[Any], Graph], line: bytes) -> Graph:
    return convert(decode_graph6(line.decode(errors="replace").removeprefix("\ufeff")))
