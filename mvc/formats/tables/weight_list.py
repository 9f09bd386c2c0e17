"""A file of vertex weights: a table with the labels, or just the weights in the ids' order."""

import re
from collections.abc import Hashable

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.column_names import counts_up
from mvc.formats.headers import LABEL_COLUMNS
from mvc.formats.options import ReadOptions
from mvc.formats.tables.side_table import (
    SideTable,
    label_column,
    label_key,
    label_keys,
)
from mvc.formats.text.decoded import Text, open_text
from mvc.formats.text.fields import SAMPLE, find_delimiter, is_remark, split
from mvc.graph import Graph
from mvc.graph.labels import hint
from mvc.graph.weights import checked_weights, unused_weights

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d+)?|[-+]?inf|nan", re.IGNORECASE)


def read_weights(path: str, graph: Graph, options: ReadOptions, name: str | None = None) -> Array:
    """Read a file of vertex weights.

    `name` picks the column of weights, by its header or by its number from 1.
    """
    text = open_text(path, options.encoding)
    keys = label_keys(graph.labels)
    known, unknown_labels = set(keys), []
    table = _read_table(text, known)
    if len(table.names) > 1:
        by_label = _by_label(table, known, name, options.default_weight is not None)
        unknown_labels = [label for label in by_label if label not in known]
        ordered = [by_label.get(key) for key in keys]
    elif all(isinstance(label, int) for label in known) and len(table.rows) == len(known):
        ids = sorted(known, key=lambda label: int(str(label)))
        by_id = dict(zip(ids, _weights(table, 0, may_lack=False), strict=True))
        ordered = [by_id[key] for key in keys]
    else:
        cause = f"there are {len(table.rows)} weights for {len(known)} vertices"
        raise text.error(f"{cause}; unless ids are numbers and all have one, write `label weight`")
    try:
        if ordered and not any(ordered):
            raise InputError("it gives no weight to any vertex of the graph")
        weights = checked_weights(ordered, graph.labels, options.default_weight)
    except InputError as error:
        cells = [row[0] for row in table.rows] if not any(ordered) else unknown_labels
        raise text.error(f"{error}{hint(cells, graph.labels)}") from None
    if unknown_labels and (options.vertices is None or options.default_weight is not None):
        warn(f"{path}: {unused_weights(unknown_labels, graph.labels)}")
    return weights


def read_scores(path: str, graph: Graph) -> dict[Hashable, float] | None:
    """Read a table with a number for some of the vertices. Return None for a plain list."""
    text = open_text(path, None)
    lines = [line for line in text.lines() if not is_remark(line)]
    delimiter = find_delimiter(lines[:SAMPLE]) if lines else None
    widths = [len(split(line.text, delimiter)) for line in lines[:SAMPLE]]
    if max(widths, default=0) < 2 or (len(lines) == 1 and widths[0] > 2):
        return None
    label_of = dict(zip(label_keys(graph.labels), graph.labels, strict=True))
    scores = _by_label(_read_table(text, set(label_of)), set(label_of), None, may_lack=True)
    return {label_of.get(key, key): float(score or 0) for key, score in scores.items()}


def _read_table(text: Text, known: set[Hashable]) -> SideTable:
    everything = list(text.lines())
    lines = [line for line in everything if not is_remark(line)]
    delimiter = find_delimiter(lines[:SAMPLE])
    rows = [split(line.text, delimiter) or [""] for line in lines]
    labelled = any(len(fields) > 1 for fields in rows[len(rows) // 2 :])
    top = 0
    while top < len(rows) and not _is_entry(rows[top], known if labelled else None):
        title = lines[top].text.lower()
        if (
            not labelled
            and "weights" not in title
            and re.split(r"\W", title)[0] in LABEL_COLUMNS[:3]
        ):
            raise text.error("the rows below have labels, but no weights", lines[top].start)
        top += 1
    if labelled and not top and _numbers_columns(rows):
        top = 1
    width = max(map(len, rows[top:]), default=1) if labelled else 1
    above = [line for line in everything if top < len(lines) and line.start < lines[top].start]
    names: list[str] = []
    for line in reversed(above):
        names = split(line.text.lstrip("#% "), delimiter)
        if len(names) == width - 1 > 1 and counts_up([row[0] for row in rows[top:]]):
            names = ["", *names]  # R's row names
        if len(names) == width or (len(names) > width and not is_remark(line)):
            break
        names = []
    padded = [(row + [""] * width)[:width] for row in rows[top:]]
    return SideTable(text, (names or [""] * width)[:width], bool(names), lines[top:], padded)


def _is_entry(fields: list[str], known: set[Hashable] | None) -> bool:
    if known is None:
        return bool(_NUMBER.fullmatch(fields[0]))
    if not fields[0] and counts_up(fields[1:], [0]):  # pandas's header for nameless columns
        return False
    has_number = len(fields) > 1 and any(map(_NUMBER.fullmatch, fields[: None if fields[0] else 2]))
    return has_number or label_key(fields[0], known) in known


def _numbers_columns(rows: list[list[str]]) -> bool:
    """Whether the first row is pandas's `0,1`, which shows where no other label is a number."""
    labels = [row[0] for row in rows[1:]]
    return counts_up(rows[0], [0]) and bool(labels) and not any(map(str.isdecimal, labels))


def _by_label(
    table: SideTable, known: set[Hashable], name: str | None, may_lack: bool
) -> dict[Hashable, str | None]:
    columns = list(range(len(table.names)))
    folded = [each.casefold() for each in table.names]
    weight_at = folded.index("weight") if "weight" in folded else None
    if name:
        choices = {**{str(at + 1): at for at in columns}, **{folded[at]: at for at in columns}}
        if (weight_at := choices.get(name.casefold())) is None:
            raise table.text.error(f"there is no column {name!r}; there are {table.shown(columns)}")
    label_at = label_column(table, [at for at in columns if at != weight_at], known)
    if weight_at is None:
        weight_at = _weight_column(table, [at for at in columns if at != label_at])
    by_label: dict[Hashable, str | None] = {}
    values = _weights(table, weight_at, may_lack)
    for line, cell, value in zip(table.lines, table.column(label_at), values, strict=True):
        if by_label.setdefault(label := label_key(cell, known), value) != value:
            raise table.text.error(f"vertex {label!r} has two different weights", line.start)
    return by_label


def _weight_column(table: SideTable, columns: list[int]) -> int:
    if len(columns) == 1:
        return columns[0]
    numeric = [
        at
        for at in columns
        if not table.is_index(at)
        and table.names[at].casefold() not in LABEL_COLUMNS
        and any(map(_NUMBER.fullmatch, table.column(at)))
    ]
    if len(numeric) != 1:
        shown = table.shown(numeric or columns)
        raise table.text.error(f"choose the weights among the columns {shown} with --weight-name")
    return numeric[0]


def _weights(table: SideTable, column: int, may_lack: bool) -> list[str | None]:
    values = table.column(column)
    for line, value in zip(table.lines, values, strict=True):
        if not value and not may_lack:
            raise table.text.error("no weight; see --default-weight", line.start)
        if value and not _NUMBER.fullmatch(value):
            raise table.text.error(f"{value!r} is not a weight", line.start)
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
            cause = f"{value} can be read in two ways; write it without a comma"
            raise table.text.error(cause, line.start)
    return [value.replace(",", ".") or None for value in values]
