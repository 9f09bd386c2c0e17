"""Write the rows of a whole pack at once, by filling in one template."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from mvc.batch import checks
from mvc.batch.packs import SolvedPack
from mvc.batch.rows import Row, shown
from mvc.compiled.arrays import Words
from mvc.graph.pack import hashes, listed
from mvc.jobs.sources import Lines
from mvc.result import SOLUTION_KEYS

# A text that starts with a NUL stands for a column. No file's name or option can hold one.
_COLUMN = re.compile(rb'"\\u0000(\w+)"')
_FORMS = {"graph": b'"%b"', "sha256": b'"%b"', "method": b'"%b"', "solution": b"[%b]"}


@dataclass(frozen=True)
class ProvedRows:
    """The rows of some graphs that are proved optimal, as text."""

    count: int
    text: bytes

    def __length_hint__(self) -> int:
        return self.count


@dataclass(frozen=True)
class RowWriter:
    """Turns many small solved graphs into rows of JSON, with the wanted `keys` and then `tail`.

    Rows for a file get checks, for which they need the hash of the batch's `question`.
    """

    tail: Row
    keys: list[str] | None
    question: int | None

    def __call__(self, solved: SolvedPack) -> Callable[[int, int], list[Any]]:
        template, names = self._template(solved)
        methods = np.where(solved.by_rules, b"reductions", b"bnb")
        makers: dict[str, Callable[[], list[Any]]] = {
            "graph": lambda: quoted_names(solved.lines).splitlines(),
            "sha256": lambda: hashes(solved.pack),
            "solution": lambda: listed(solved.pack, solved.chosen),
            "method": methods.tolist,
        }
        columns = {it: (makers.get(it) or getattr(solved, it).tolist)() for it in set(names)}
        inputs = None if self.question is None else input_hashes(solved.lines)[1]

        def rows(start: int, end: int) -> list[Any]:
            values = zip(*(columns[name][start:end] for name in names), strict=True)
            text = template * (end - start) % tuple(chain.from_iterable(values))
            if inputs is not None and self.question is not None:
                text = checks.with_checks(text, inputs[start:end], self.question)
            return [ProvedRows(end - start, text)]

        return rows

    def _template(self, solved: SolvedPack) -> tuple[bytes, list[str]]:
        """Return a row with gaps for the `%` operator, and the column that fills each."""
        row = {"graph": "\0graph", "sha256": "\0sha256", **solved.result(0).to_dict(), **self.tail}
        row |= dict.fromkeys(("size", "lower_bound", "upper_bound"), "\0sizes")
        row |= {"steps": "\0nodes", "nodes": "\0nodes", "trace": [[solved.seconds, "\0sizes"]]}
        row |= {"vertices": "\0vertices", "edges": "\0edges", "proved_by": "\0method"}
        row[SOLUTION_KEYS[solved.problem]] = "\0solution"
        row = shown(row, self.keys, in_file=self.question is not None)
        row |= {} if self.question is None else {"check": "0" * checks.DIGITS}
        text = json.dumps(row).encode().replace(b"%", b"%%") + b"\n"
        names = [name.decode() for name in _COLUMN.findall(text)]
        return _COLUMN.sub(lambda it: _FORMS.get(it[1].decode(), b"%d"), text), names


def quoted_names(lines: Lines) -> bytes:
    """Return the graphs' names as they stand between JSON's quotes, one on each line."""
    template = json.dumps(lines.name)[1:-1].encode().replace(b"%", b"%%") + b":%d\n"
    return template * len(lines.numbers) % tuple(lines.numbers)


def input_hashes(lines: Lines) -> tuple[Words, Words]:
    """Return the hash of each graph's name, and that of its name and its line."""
    names = checks.line_hashes(quoted_names(lines))
    return names, checks.line_hashes(lines.text, names)
