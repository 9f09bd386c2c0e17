"""Tell which files of a folder hold graphs, and which of them are sets."""

import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from mvc.errors import InputError, warn
from mvc.formats.options import ReadOptions
from mvc.formats.reading import read_file
from mvc.formats.sets.exported import STATUS_SUFFIX
from mvc.formats.sets.finding import DataSet, set_in_files, set_in_text, sets_in_folder
from mvc.formats.table import OPEN_SUFFIXES, SUFFIXES
from mvc.formats.text.archives import load_graph
from mvc.formats.text.packing import archive_kind, graph_name, plain_suffix
from mvc.formats.text.streams import blocks_of, lines_in

_NEVER_A_GRAPH = re.compile(rf"(?i)(\.|readme|licen[cs]e).*|.*{re.escape(STATUS_SUFFIX)}")
_BATCH_ROW = re.compile(rb'\{"graph": ".*?", "sha256": ')
_JSON_GRAPH = re.compile(rb'"(links|edges|adjacency|edge_index|nodes)"\s*:\s*\[')
_MOST_NAMED = 5  # files, in a warning


class Holder(NamedTuple):
    """A file, or a set of several files, and the folder that it was found in if one was named."""

    path: Path
    folder: Path | None = None
    data_set: DataSet | None = None


def entries_of(word: str, options: ReadOptions, others: Iterable[Any]) -> list[Holder]:
    """Return the files and sets that a path names. A folder's `others` are left out."""
    if not (path := Path(word)).is_dir():
        return [Holder(path, None, set_in_files(word, options))]
    aside = {Path(it).resolve() for it in others if isinstance(it, str | os.PathLike)}
    try:
        sets, inside = list(sets_in_folder(path, options)), sorted(path.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    entries, passed = [Holder(Path(it.file), None, it) for it in sets], []
    for file in inside:
        is_part = any(_is_part_of(file, it) for it in sets)
        if is_part or _NEVER_A_GRAPH.fullmatch(file.name) or file.resolve() in aside:
            continue
        if file.is_file() and _holds_graphs(file, options):
            entries.append(Holder(file, path, set_in_files(str(file), options)))
        else:
            passed.append(file.name + ("/" if file.is_dir() else ""))
    shown = ", ".join(passed[:_MOST_NAMED]) + (", ..." if len(passed) > _MOST_NAMED else "")
    if not entries:
        only = f", only {shown}" if passed else ""
        raise InputError(f"{path} holds no file with a graph's suffix{only}")
    if passed:
        warn(f"{path}: passed over as no graph's file ({len(passed)}): {shown}")
    return [it for it in entries if it.path.resolve() not in aside]


def _holds_graphs(file: Path, options: ReadOptions) -> bool:
    """Tell by a file's suffix, or if that says nothing, by whether it can be read."""
    if (suffix := plain_suffix(file)) not in OPEN_SUFFIXES:
        return suffix in SUFFIXES or suffix == ".txt"
    try:
        head = next(blocks_of(file), b"")
        if _BATCH_ROW.match(head) or _JSON_GRAPH.search(head):
            return not _BATCH_ROW.match(head)
        if set_in_files(str(file), options) or set_in_file(file, options)[0]:
            return True
        with warnings.catch_warnings(action="ignore"):
            return read_file(str(file), ReadOptions()).parsed.graph.edge_count > 0
    except InputError:
        return False


def set_in_file(
    path: Path, options: ReadOptions
) -> tuple[DataSet | None, Callable[[], Iterator[bytes]]]:
    """Return the set in a text file, if it is one, and a function that reads that in blocks."""
    blocks = partial(blocks_of, path, options.encoding)
    if archive_kind(next(blocks(), b"")):
        member = load_graph(str(path), options).data
        blocks = partial(_blocks_in_memory, member)
    return set_in_blocks(str(path), blocks, options), blocks


def set_in_blocks(
    file: str, blocks: Callable[[], Iterator[bytes]], options: ReadOptions
) -> DataSet | None:
    skipped = 0 if options.split_by is not None else options.skip_rows
    return set_in_text(file, lambda: islice(lines_in(blocks()), skipped, None), options)


def graph_count(words: Sequence[str], options: ReadOptions) -> int | None:
    """Return the number of graphs, if the files' names show that each holds one."""
    files = [
        it
        for word in words
        for it in (Path(word).iterdir() if os.path.isdir(word) else [Path(word)])
    ]
    formats = [
        SUFFIXES.get(plain_suffix(it)) for it in files if not _NEVER_A_GRAPH.fullmatch(it.name)
    ]
    is_plain = options.split_by is None and {None, "graph6", "sparse6"}.isdisjoint(formats)
    return len(formats) if is_plain else None


def _blocks_in_memory(data: bytes) -> Iterator[bytes]:
    return blocks_of(io.BufferedReader(io.BytesIO(data)))


def by_name(entries: list[Holder]) -> dict[str, Holder]:
    """Name each file or set by its short name, or by its path if two share that."""

    def short(entry: Holder) -> str:
        return entry.data_set.name if entry.data_set else graph_name(entry.path)

    distinct = {Path(it.data_set.file if it.data_set else it.path).resolve(): it for it in entries}
    uses = Counter(map(short, distinct.values()))
    return {short(it) if uses[short(it)] == 1 else str(it.path): it for it in distinct.values()}


def _is_part_of(file: Path, data_set: DataSet) -> bool:
    anchor = Path(data_set.file)
    is_beside = anchor.parent == file.parent and re.fullmatch(data_set.parts, file.name)
    return bool(is_beside) or anchor.is_relative_to(file)
