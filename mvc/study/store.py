"""A study's one SQLite file. Each run is committed as it ends. docs/study.md gives the format."""

import contextlib
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from mvc.errors import InputError

FILE_NAME = "study.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = 0x6D766353
_SCHEMA = f"""
BEGIN;
CREATE TABLE plan (content TEXT NOT NULL);
CREATE TABLE runs (
    graph_hash TEXT NOT NULL, entrant TEXT NOT NULL, seed INTEGER NOT NULL,
    description TEXT NOT NULL, environment TEXT NOT NULL, status TEXT NOT NULL, error TEXT,
    size INTEGER, value NUMERIC, lower_bound NUMERIC, method TEXT, seconds REAL, steps INTEGER,
    trace TEXT NOT NULL, cover BLOB,
    PRIMARY KEY (graph_hash, entrant, seed)
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_AS_JSON = ("description", "environment", "trace")


@dataclass
class Record:
    """One run. `value` is the cover's weight, or its size. A failed run has only an `error`."""

    graph_hash: str
    entrant: str
    seed: int
    description: dict[str, Any]
    environment: dict[str, Any] = field(default_factory=dict)
    status: str = "failed"
    error: str | None = None
    size: int | None = None
    value: float | None = None
    lower_bound: float | None = None
    method: str | None = None
    seconds: float | None = None
    steps: int | None = None
    trace: list[tuple[float, float]] = field(default_factory=list)
    cover: bytes | None = None


def pack_cover(labels: list[Any]) -> bytes:
    return zlib.compress(json.dumps(labels).encode(), 1)


class Store:
    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.path = folder / FILE_NAME
        if not create and not self.path.is_file():
            raise InputError(f"there is no study in {folder}: {FILE_NAME} is missing")
        with self._transaction() as database:
            owner, version, tables = database.execute(
                "SELECT *, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_application_id, pragma_user_version"
            ).fetchone()
            if create and not tables:
                database.executescript(_SCHEMA)
            elif owner != _APPLICATION_ID:
                raise InputError(f"{self.path} is not a study of mvc's")
            elif version > FORMAT_VERSION:
                raise InputError(f"{self.path} has format {version}, from a newer mvc; upgrade")

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with contextlib.closing(sqlite3.connect(self.path, timeout=60)) as database, database:
                yield database
        except sqlite3.Error as error:
            full = "disk" in str(error) and "malformed" not in str(error)
            advice = "; is the disk full? The runs stored so far are safe" if full else ""
            raise InputError(f"cannot use {self.path}: {error}{advice}") from None

    def plan(self) -> dict[str, Any] | None:
        with self._transaction() as database:
            row = database.execute("SELECT content FROM plan").fetchone()
        return json.loads(row[0]) if row else None

    def set_plan(self, plan: dict[str, Any]) -> None:
        with self._transaction() as database:
            database.execute("DELETE FROM plan")
            database.execute("INSERT INTO plan VALUES (?)", [json.dumps(plan)])

    def add(self, records: Iterable[Record]) -> None:
        with self._transaction() as database:
            for record in records:
                row = asdict(record)
                row.update({name: json.dumps(row[name]) for name in _AS_JSON})
                places = ", ".join(f":{name}" for name in row)
                database.execute(f"REPLACE INTO runs ({', '.join(row)}) VALUES ({places})", row)

    def records(self) -> list[Record]:
        """Return every run, without its cover."""
        names = [each.name for each in fields(Record) if each.name != "cover"]
        with self._transaction() as database:
            rows = database.execute(f"SELECT {', '.join(names)} FROM runs ORDER BY seed").fetchall()
        decoded = [dict(zip(names, row, strict=True)) for row in rows]
        for row in decoded:
            row.update({name: json.loads(row[name]) for name in _AS_JSON})
            row["trace"] = list(map(tuple, row["trace"]))
        return [Record(**row) for row in decoded]

    def cover(self, record: Record) -> list[Any]:
        query = "SELECT cover FROM runs WHERE graph_hash = ? AND entrant = ? AND seed = ?"
        with self._transaction() as database:
            row = database.execute(
                query, (record.graph_hash, record.entrant, record.seed)
            ).fetchone()
        return list(json.loads(zlib.decompress(row[0])))
