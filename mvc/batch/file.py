"""A batch's file: one line of JSON for each graph. The manual gives the format."""

import contextlib
import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from mvc.batch.rows import (
    BATCH_VERSION,
    QUESTION,
    Row,
    answers,
    asked_of,
    improved,
    is_final,
    line_of,
    was_asked,
)
from mvc.batch.solving import Batch
from mvc.errors import InputError, MvcError
from mvc.formats.text.packing import write_whole
from mvc.jobs.sources import Source
from mvc.result import SOLUTION_KEYS
from mvc.runtime.lock import locked

_START, _AFTER_NAME = b'{"graph": "', b'", "sha256": '
_NAME = re.compile(rb'(?:[^"\\]|\\.?)*+')


class _RowPlace(NamedTuple):
    start: int
    length: int


class BatchFile:
    """Rows are appended as they end. Of several for one graph the last counts.

    So a kill leaves at worst half a line, and some rows that later ones replace.
    """

    def __init__(self, path: Path, file: BinaryIO, batch: Batch, weighted: bool) -> None:
        self._path, self._file, self._batch, self._weighted = path, file, batch, weighted
        self._asked = asked_of(batch)
        self._places: dict[str, _RowPlace] = {}
        self._lines = self._end = 0
        self._standing: dict[str, Row] = {}  # true rows of graphs that are run again
        self._unread: set[str] = set()
        file.seek(0)
        line = b"\n"
        for line in file:
            if not _is_half_a_row(line):
                self._note(self._checked(line)["graph"], len(line) + (line[-1:] != b"\n"))
        if _is_half_a_row(line):
            file.truncate(self._end)
        elif line[-1:] != b"\n":
            file.write(b"\n")

    def _checked(self, line: bytes) -> Row:
        place = f"{self._path}, line {self._lines + 1}"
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
        if "weight" in row and (row["weight"] is not None) != self._weighted:
            cause = f"it was solved {'without' if self._weighted else 'with'} weights"
            raise InputError(f"{place}: {cause}; see --weighted, or choose another file")
        return row

    def _note(self, name: str, length: int) -> None:
        self._places[name] = _RowPlace(self._end, length)
        self._end += length
        self._lines += 1

    def _line(self, place: _RowPlace) -> bytes:
        self._file.seek(place.start)
        return self._file.read(place.length)

    def kept_row(self, source: Source) -> Row | None:
        """Return the graph's row, if that is still of this graph and a new run promises no more."""
        if source.name not in self._places:
            return None
        row: Row = json.loads(self._line(self._places[source.name]))
        if row["status"] == "failed":
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                graph = source.load()
        except MvcError:
            self._unread.add(source.name)
            return None
        if answers(row, graph, self._batch):
            if is_final(row, self._batch):
                return row
            self._standing[source.name] = row
        return None

    def start_of(self, name: str) -> Any:
        """Return the stored solution of a graph that an exact solver is to run again."""
        row = self._standing.get(name)
        return row[SOLUTION_KEYS[row["problem"]]] if row and self._batch.solver.exact else None

    def add(self, row: Row) -> Row:
        """Store a run's row, improved by the earlier one, and return it."""
        if row["graph"] in self._unread and row["status"] == "failed":
            return row | {"error": f"{row['error']}; its earlier row is kept"}
        row = improved(self._standing.pop(row["graph"], None), row, self._batch)
        line = line_of(row)
        self._file.write(line)
        self._file.flush()
        self._note(row["graph"], len(line))
        return row

    def drop_replaced_rows(self) -> None:
        if self._lines > len(self._places):
            lines = _then_close(map(self._line, self._places.values()), self._file)
            write_whole(self._path, lines, is_packed=True, is_durable=True)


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
