"""A study's one SQLite file. Each run is committed as it ends. The manual gives the format."""

import contextlib
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from mvc.errors import InputError
from mvc.runtime.lock import has_record_locks
from mvc.study.planning.plan import Plan
from mvc.study.record import Record
from mvc.study.storage import format_1

FILE_NAME = "study.sqlite"
FORMAT_VERSION = 5
_APPLICATION_ID = 0x6D766353
_INPUTS = """CREATE TABLE inputs (
    key TEXT NOT NULL, part INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (key, part)
)"""
_SCHEMA = f"""
BEGIN;
CREATE TABLE plan (content TEXT NOT NULL);
CREATE TABLE runs (
    graph_hash TEXT NOT NULL, entrant TEXT NOT NULL, seed INTEGER NOT NULL,
    description TEXT NOT NULL, environment TEXT NOT NULL, status TEXT NOT NULL, error TEXT,
    size INTEGER, value NUMERIC, lower_bound NUMERIC, method TEXT, seconds REAL, steps INTEGER,
    trace TEXT NOT NULL, cover BLOB, upper_bound NUMERIC, output TEXT,
    evidence TEXT NOT NULL DEFAULT '{{}}',
    PRIMARY KEY (graph_hash, entrant, seed)
);
{_INPUTS};
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_COLUMN_OF = {"configuration": "entrant"}  # where a field and its column differ
_AS_JSON = ("description", "environment", "trace", "evidence")
_AMOUNTS = ("value", "lower_bound", "upper_bound")
_LARGEST_PART = 1 << 27  # a value in SQLite holds at most 1 GB


class Store:
    """A study's database.

    An older format is read as it is, and migrated when the plan is next written. `create` is for
    the one process that holds the study's lock.
    """

    _address: str | None = None  # for a file system without locks

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.path = folder / FILE_NAME
        self.folder = folder.resolve()  # the working folder may change
        if not create and not self.path.is_file():
            raise InputError(f"there is no study in {folder}: {FILE_NAME} is missing")
        if create and not self.path.exists():
            self.path.touch()
        if not has_record_locks(self.path):
            # A reader that may write would take a live journal for a crash's, and undo it.
            mode = "rw" if create else "ro"
            self._address = f"{(self.folder / FILE_NAME).as_uri()}?vfs=unix-none&mode={mode}"
        with self._transaction() as database:
            owner, version, tables = database.execute(
                "SELECT *, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_application_id, pragma_user_version"
            ).fetchone()
            if create and not tables:
                database.executescript(_SCHEMA)
                version = FORMAT_VERSION
            elif owner != _APPLICATION_ID:
                raise InputError(f"{self.path} is not a study of mvc's")
            elif version > FORMAT_VERSION:
                raise InputError(f"{self.path} has format {version}, from a newer mvc; upgrade")
        self._version: int = version

    def _connect(self) -> sqlite3.Connection:
        address = self._address or self.folder / FILE_NAME
        return sqlite3.connect(address, timeout=60, uri=bool(self._address))

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with contextlib.closing(self._connect()) as database, database:
                yield database
        except sqlite3.Error as error:
            full = "disk" in str(error) and "malformed" not in str(error)
            advice = "; is the disk full? The runs stored so far are safe" if full else ""
            if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
                advice = "; a run is half stored: try again, or resume the study if it was killed"
            raise InputError(f"cannot use {self.path}: {error}{advice}") from None

    def plan(self) -> Plan | None:
        with self._transaction() as database:
            row = database.execute("SELECT content FROM plan").fetchone()
        if row and self._version == 1:
            return format_1.read_plan(row[0], self.records())
        return Plan.from_json(row[0]) if row else None

    def set_plan(
        self, plan: Plan, inputs: Iterable[tuple[str, bytes]], records: Iterable[Record] = ()
    ) -> None:
        """Write the plan with its graphs and functions, and any runs: all of it, or nothing."""
        with self._transaction() as database:
            database.execute("BEGIN IMMEDIATE")
            if self._version == 1:
                for statement in (*format_1.MIGRATION, _INPUTS):
                    database.execute(statement)
            database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            database.execute("DELETE FROM plan")
            database.execute("INSERT INTO plan VALUES (?)", [plan.to_json()])
            for key, content in inputs:
                database.execute("DELETE FROM inputs WHERE key = ?", [key])
                for part, start in enumerate(range(0, len(content), _LARGEST_PART)):
                    row = key, part, content[start : start + _LARGEST_PART]
                    database.execute("INSERT INTO inputs VALUES (?, ?, ?)", row)
            _insert(database, records)
        self._version = FORMAT_VERSION

    def input_keys(self) -> set[str]:
        if self._version == 1:
            return set()
        with self._transaction() as database:
            return {key for (key,) in database.execute("SELECT key FROM inputs")}

    def input(self, key: str) -> bytes:
        query = "SELECT content FROM inputs WHERE key = ? ORDER BY part"
        with self._transaction() as database:
            return b"".join(content for (content,) in database.execute(query, [key]))

    def add(self, records: Iterable[Record]) -> None:
        with self._transaction() as database:
            _insert(database, records)

    def records(self) -> list[Record]:
        """Return every run, without its cover."""
        names = [each.name for each in fields(Record) if each.name != "cover"]
        stand_ins = _COLUMN_OF | (format_1.NEW_COLUMNS if self._version == 1 else {})
        columns = ", ".join(stand_ins.get(name, name) for name in names)
        with self._transaction() as database:
            rows = database.execute(f"SELECT {columns} FROM runs ORDER BY seed, rowid").fetchall()
        decoded = [dict(zip(names, row, strict=True)) for row in rows]
        for row in decoded:
            row.update({name: json.loads(row[name]) for name in _AS_JSON})
            row.update({it: int(row[it]) for it in _AMOUNTS if isinstance(row[it], bytes)})
            row["trace"] = list(map(tuple, row["trace"]))
        return [Record(**row) for row in decoded]

    def packed_cover(self, record: Record) -> bytes | None:
        query = "SELECT cover FROM runs WHERE graph_hash = ? AND entrant = ? AND seed = ?"
        with self._transaction() as database:
            packed: bytes | None = database.execute(query, record.identity).fetchone()[0]
        return packed

    def cover(self, record: Record) -> list[Any]:
        return list(json.loads(zlib.decompress(self.packed_cover(record) or b"")))


def _insert(database: sqlite3.Connection, records: Iterable[Record]) -> None:
    for record in records:
        row = {_COLUMN_OF.get(name, name): value for name, value in asdict(record).items()}
        row.update({name: json.dumps(row[name]) for name in _AS_JSON})
        for name in _AMOUNTS:
            if isinstance(row[name], int) and abs(row[name]) >= 2**63:
                row[name] = str(row[name]).encode()  # SQLite would round it as text too
        if record.error:  # a user's message may hold what UTF-8 cannot
            row["error"] = record.error.encode(errors="backslashreplace").decode()
        places = ", ".join(f":{name}" for name in row)
        database.execute(f"REPLACE INTO runs ({', '.join(row)}) VALUES ({places})", row)
