"""The user's best known values, from a CSV file with the columns `graph` and `value`."""

import csv
import math
import os
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from mvc.errors import InputError, warn
from mvc.formats.text.decoded import open_text
from mvc.formats.text.packing import graph_name
from mvc.report.wording import listed
from mvc.study.planning.plan import Plan


def read_best_known(source: Any) -> dict[str, float | None]:
    """Take a file, a frame or a mapping. An empty value, or None, withdraws a graph's entry."""
    if isinstance(source, str | os.PathLike):
        entries = list(_rows(os.fspath(source)))
    elif {"graph", "value"} <= set(getattr(source, "columns", ())):
        pairs = source.dropna(subset="value")[["graph", "value"]].itertuples(index=False)
        entries = [("best_known", str(name), value) for name, value in pairs]
    elif hasattr(source, "items") and not hasattr(source, "columns"):
        entries = [("best_known", str(name), value) for name, value in source.items()]
    else:
        raise InputError(
            "best_known takes a mapping, or a file or frame with the columns graph and value"
        )
    values: dict[str, float | None] = {}
    for place, name, text in entries:
        value = _value(text, f"{place}: the value of {name}")
        if values.setdefault(name, value) != value:
            raise InputError(f"{place}: {name} has two values, {values[name]} and {value}")
    return values


def enter_best_known(plan: Plan, values: Mapping[str, float | None]) -> None:
    """A graph may also go by its file's name, or in other letter case."""
    spelled = {name.casefold(): name for name in plan.graphs}
    entered: dict[str, float | None] = {}
    strays = []
    for given, value in values.items():
        guesses = (spelled.get(it.casefold()) for it in (given, given and graph_name(given)))
        if (name := given if given in plan.graphs else next(filter(None, guesses), None)) is None:
            strays.append(given)
        elif entered.setdefault(name, value) != value:
            raise InputError(f"{name} has two best known values, {entered[name]} and {value}")
        elif isinstance(value, float) and not plan.graphs[name].weighted:
            raise InputError(f"{name} has no weights, so its best known value cannot be {value}")
        else:
            plan.graphs[name].best_known = value
    if strays:
        warn(f"the best known values of {listed(strays)} go unused: the study has no such graph")


def _rows(path: str) -> Iterator[tuple[str, str, str]]:
    text = open_text(path)
    lines = [it for it in text.lines() if not it.text.startswith("#")]
    for delimiter in ",;\t":
        header = [it.casefold() for it in _fields(lines[0].text if lines else "", delimiter)]
        if header.count("graph") == header.count("value") == 1:
            break
    else:
        raise InputError(f"{path} must start with a row that names the columns graph and value")
    if len(lines) == 1:
        raise InputError(f"{path} holds no values")
    for line in lines[1:]:
        fields = _fields(line.text, delimiter)
        if len(fields) <= header.index("graph") or any(fields[len(header) :]):
            raise text.error(f"{len(fields)} fields stand under {len(header)} columns", line.start)
        row = dict(zip(header, fields, strict=False))
        if "value" not in row:
            raise text.error(f"{row['graph']} has no value", line.start)
        yield f"{path}, line {text.line_number(line.start)}", row["graph"], row["value"]


def _fields(line: str, delimiter: str) -> list[str]:
    """The commas in a generated graph's name need no quotes."""
    fields: list[str] = []
    for field in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)):
        if fields and fields[-1].count("[") > fields[-1].count("]"):
            field = fields.pop() + delimiter + field
        fields.append(field.strip())
    return fields


def _value(given: Any, what: str) -> float | None:
    if given is None or str(given) == "":
        return None
    try:
        number = Decimal(str(given))
        if 0 <= float(number) < math.inf:
            return int(number) if number == int(number) else float(number)
    except (ArithmeticError, ValueError):
        pass
    raise InputError(f"{what} must be a number of at least 0, not {given!r}")
