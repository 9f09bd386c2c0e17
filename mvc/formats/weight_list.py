"""A file of vertex weights: `label weight` on each row, or just the weights in the ids' order."""

import re
from collections.abc import Hashable

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.rows import typed_label
from mvc.formats.table_shape import find_delimiter, split
from mvc.formats.text import Line, Text, open_text
from mvc.graph import Graph
from mvc.graph.weights import checked_weights

_LABEL_COLUMNS = ("id", "vertex", "node", "label", "name")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)(e[-+]?\d+)?|[-+]?inf|nan", re.IGNORECASE)


def read_weights(path: str, graph: Graph, encoding: str | None = None) -> Array:
    text = open_text(path, encoding)
    lines = [line for line in text.lines() if not re.match(r"([#%])(\1|\s|$)|sep=.$", line.text)]
    delimiter = find_delimiter(lines[:200])
    rows = [(line, split(line.text, delimiter)) for line in lines]
    known = set(graph.labels)
    labelled = any(len(fields) > 1 for _, fields in rows[len(rows) // 2 :])
    label_at, weight_at = 0, int(labelled)
    while rows and not _is_entry(rows[0][1], label_at, weight_at, known if labelled else set()):
        title, fields = rows.pop(0)  # or a header
        names = [name.lower() for name in fields]
        if (
            not labelled
            and "weights" not in title.text.lower()
            and re.split(r"\W", title.text.lower())[0] in _LABEL_COLUMNS[:3]
        ):
            raise text.error("the rows below have labels, but no weights", title.start)
        if labelled and "weight" in names:
            weight_at = names.index("weight")
            ids = (name for name in _LABEL_COLUMNS if name in names)
            label_at = next(map(names.index, ids), int(weight_at == 0))
    values = [_weight(text, line, fields, weight_at) for line, fields in rows]
    if labelled:
        by_label: dict[Hashable, str] = {}
        for (line, fields), value in zip(rows, values, strict=True):
            label = typed_label(fields[label_at] if label_at < len(fields) else "")
            if by_label.setdefault(label, value) != value:
                raise text.error(f"vertex {label!r} has two different weights", line.start)
        if by_label.keys() > known:
            warn(f"{path}: {len(by_label) - len(known)} labels are not in the graph")
        ordered = [by_label.get(label) for label in graph.labels]
    elif all(isinstance(label, int) for label in known) and len(values) == len(known):
        by_id = dict(zip(sorted(known, key=lambda label: int(str(label))), values, strict=True))
        ordered = [by_id[label] for label in graph.labels]
    else:
        cause = f"there are {len(values)} weights for {len(known)} vertices"
        raise text.error(f"{cause}; unless ids are numbers and all have one, write `label weight`")
    try:
        return checked_weights(ordered, graph.labels)
    except InputError as error:
        raise text.error(str(error)) from None


def _is_entry(fields: list[str], label_at: int, weight_at: int, known: set[Hashable]) -> bool:
    has_number = weight_at < len(fields) and _NUMBER.fullmatch(fields[weight_at])
    return bool(has_number or (label_at < len(fields) and typed_label(fields[label_at]) in known))


def _weight(text: Text, line: Line, fields: list[str], column: int) -> str:
    value = fields[column] if column < len(fields) else ""
    if not _NUMBER.fullmatch(value):
        raise text.error(f"{value!r} is not a weight" if value else "no weight", line.start)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
        raise text.error(f"{value} can be read in two ways; write it without a comma", line.start)
    return value.replace(",", ".")
