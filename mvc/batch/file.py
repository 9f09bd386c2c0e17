"""A batch's file: one line of JSON for each graph. The manual gives the format."""

import contextlib
import json
import re
import warnings
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from mvc.batch.checks import line_hashes, read_checks
from mvc.batch.given_labels import value_of, verdict
from mvc.batch.pack_rows import input_hashes
from mvc.batch.rows import (
    BATCH_VERSION,
    QUESTION,
    Row,
    answers,
    asked_of,
    improved,
    is_final,
    is_slim,
    line_of,
    shown,
    was_asked,
)
from mvc.batch.solving import Batch
from mvc.compiled.arrays import Longs, Mask, Words
from mvc.errors import InputError, MvcError
from mvc.formats.text.packing import write_whole
from mvc.graph import Graph
from mvc.jobs.sources import Lines, Source
from mvc.result import SOLUTION_KEYS
from mvc.runtime.lock import locked

_AT_ONCE = 1 << 20  # bytes
_START, _AFTER_NAME = b'{"graph": "', b'", "sha256": '
_NAME = re.compile(rb'(?:[^"\\]|\\.?)*+')


class _Index(NamedTuple):
    """An index of the valid rows in a batch's file, sorted by the hashes of their `names`.

    `inputs` has the hash of a row's graph6 line, or 0. `replaced` counts the other rows.
    """

    names: Words
    inputs: Words
    starts: Longs
    replaced: int

    def find(self, names: Words) -> tuple[Longs, Mask]:
        """Return where some names would stand in the index, and which of them are there."""
        order = np.argsort(names)  # a search is quicker if it goes through memory in order
        places = np.empty(len(names), np.int64)
        places[order] = self.names.searchsorted(names[order]).clip(0, len(self.names) - 1)
        return places, self.names[places] == names


class BatchFile:
    """The open file of a batch, which says what is already solved and takes new rows.

    Rows are appended as they end. Of several for one graph the last counts. So a kill leaves at
    worst half a line, and some rows that later ones replace. Memory holds only three numbers for
    each row that was there at the start.
    """

    def __init__(self, path: Path, file: BinaryIO, batch: Batch, weighted: bool) -> None:
        self._path, self._file, self._batch, self._weighted = path, file, batch, weighted
        self._asked = was_asked({"asked": asked_of(batch)})
        question = json.dumps([BATCH_VERSION, weighted, *map(self._asked.get, QUESTION)])
        self.question = int(_hash_of(question)[0] >> np.uint64(1))
        self._standing: dict[str, Row] = {}  # true rows of graphs that are run again
        self._unread: set[str] = set()
        self._added = array("Q")  # the hashes of the names of single rows
        self._index = self._read_index()

    def _read_index(self) -> _Index:
        """Go through the file, refuse it if it is not this batch's, and mend its last line."""
        parts: list[tuple[Words, Words, Longs]] = []
        start = count = self._file.seek(0)
        while text := self._file.read(_AT_ONCE) + self._file.readline():
            last = text[text.rfind(b"\n") + 1 :]
            is_cut = bool(last) and _is_half_a_row(last)
            text = text[: -len(last)] if is_cut else text + b"\n" * bool(last)
            ends, names, inputs = read_checks(text, self.question)
            starts = np.append(0, ends)[:-1]
            for row in np.flatnonzero(inputs == 0).tolist():
                line = text[starts[row] : ends[row]]
                names[row] = _hash_of(self._checked(line, count + row + 1)["graph"])[0]
            parts.append((names, inputs, start + starts))
            start, count = start + len(text), count + len(ends)
            if is_cut:
                self._file.truncate(start)
            elif last:
                self._file.write(b"\n")
        if not count:
            return _Index(np.zeros(1, np.uint64), np.zeros(1, np.uint64), np.zeros(0, np.int64), 0)
        names, inputs, starts = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(names)
        if (names[order[1:]] == names[order[:-1]]).any():
            order = np.argsort(names, kind="stable")  # slower, but the last row must stay last
            order = order[np.append(names[order[1:]] != names[order[:-1]], True)]
        return _Index(names[order], inputs[order], starts[order], count - len(order))

    def _checked(self, line: bytes, number: int) -> Row:
        place = f"{self._path}, line {number}"
        try:
            row: Row = json.loads(line)
            version, asked, _ = row["batch_version"], was_asked(row), row["graph"] + row["status"]
            if version > BATCH_VERSION:
                raise InputError(f"{place}: this is format {version}, from a newer mvc; upgrade")
            changed = [name for name in QUESTION if asked[name] != self._asked[name]]
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(f"{place}: this is no row of a batch; choose another file") from None
        for name in changed:
            cause = f"it was solved with the {name} {asked[name]!r}, not {self._asked[name]!r}"
            raise InputError(f"{place}: {cause}; choose another file")
        if row["status"] != "failed" and (row.get("weight") is not None) != self._weighted:
            cause = f"it was solved {'without' if self._weighted else 'with'} weights"
            raise InputError(f"{place}: {cause}; see --weighted, or choose another file")
        return row

    def _line(self, start: int) -> bytes:
        self._file.seek(start)
        return self._file.readline()

    def sort_out(self, lines: Lines) -> tuple[int, Lines, Iterator[Source]]:
        """Return how many graph6 lines are done, those with no row yet, and the others singly."""
        if not len(self._index.starts):
            return 0, lines, iter(())
        names, inputs = input_hashes(lines)
        places, has_row = self._index.find(names)
        is_same = (
            has_row & (self._index.inputs[places] == inputs) & (not self._asked["certificate"])
        )
        new, others = (np.flatnonzero(it).tolist() for it in (~has_row, has_row & ~is_same))
        return int(is_same.sum()), lines.only(new), lines.sources(others)

    def kept_row(self, source: Source) -> tuple[Row, Graph] | None:
        """Return a graph's stored row and the graph, if the row is right and needs no rerun."""
        (place,), (has_row,) = self._index.find(_hash_of(source.name))
        if not has_row:
            return None
        row: Row = json.loads(self._line(self._index.starts[place]))
        if row["status"] == "failed":
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                graph, label = source.load(), self._batch.label_of(source)
                value = None if label is None else value_of(label, graph, self._batch.problem)
        except MvcError:
            self._unread.add(source.name)
            return None
        if answers(row, graph, self._batch):
            given = row.get("given_label")
            is_same = given is None if label is None else given and given["value"] == value
            if is_same and is_final(row, self._batch):
                return row, graph
            self._standing[source.name] = row
        return None

    def start_of(self, name: str) -> Any:
        """Return the stored solution of a graph that an exact solver is to run again."""
        row = self._standing.get(name)
        return (
            row.get(SOLUTION_KEYS[self._batch.problem])
            if row and self._batch.solver.exact
            else None
        )

    def add(self, row: Row) -> Row:
        """Store a run's row, improved by the earlier one, and return it."""
        if row["graph"] in self._unread and row["status"] == "failed":
            return row | {"error": f"{row['error']}; its earlier row is kept"}
        old = self._standing.pop(row["graph"], None)
        row = improved(old, row, self._batch)
        if "given_label" in row:
            row["given_label"] = row["given_label"] | {"verdict": verdict(row)}
        if not (old and is_slim(old) and row["status"] != "optimal"):
            self.write(line_of(shown(row, self._batch.keys, in_file=True)))
            self._added.extend(_hash_of(row["graph"]).tolist())
        return row

    def write(self, rows: bytes) -> None:
        self._file.write(rows)
        self._file.flush()

    def drop_replaced_rows(self) -> None:
        added = np.sort(np.array(self._added, np.uint64))
        has_repeats = (added[1:] == added[:-1]).any() or self._index.find(added)[1].any()
        if self._index.replaced or has_repeats:
            lines = map(self._line, np.sort(self._read_index().starts).tolist())
            write_whole(self._path, _then_close(lines, self._file), is_packed=True, is_durable=True)


def _hash_of(name: str) -> Words:
    return line_hashes(json.dumps(name)[1:-1].encode() + b"\n")


def _is_half_a_row(line: bytes) -> bool:
    """Tell whether a line is one of ours that a kill has cut short."""
    if line.endswith(b"\n") or not _START.startswith(line[: len(_START)]):
        return False
    with contextlib.suppress(ValueError, RecursionError):
        return not json.loads(line)
    name = _NAME.match(line, len(_START))
    return _AFTER_NAME.startswith(line[name.end() :][: len(_AFTER_NAME)] if name else b"")


def _then_close(lines: Iterator[bytes], file: BinaryIO) -> Iterator[bytes]:
    yield from lines
    file.close()  # Windows cannot replace an open file


@contextlib.contextmanager
def opened(path: Path, batch: Batch, weighted: bool) -> Iterator[BatchFile]:
    """Open a batch's file for one process alone, and leave one row for each graph in it."""
    if path.suffix.lower() in (".gz", ".bz2", ".xz") or (path.exists() and not path.is_file()):
        raise InputError(f"{path} must be a plain file; without --out, rows go to standard output")
    try:
        with locked(path, f"another batch is writing {path}"), path.open("a+b") as file:
            rows = BatchFile(path, file, batch, weighted)
            try:
                yield rows
            finally:
                rows.drop_replaced_rows()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
