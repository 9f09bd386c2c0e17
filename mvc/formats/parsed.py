"""What every reader returns, and what the readers of numbered formats share."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from mvc.compiled.arrays import Longs
from mvc.errors import DIRECTED, InputError
from mvc.formats.labels.checks import Origin
from mvc.formats.text.decoded import Text
from mvc.formats.text.rows import typed_label
from mvc.graph import Graph
from mvc.graph.labels import AttributedLabels, labels_from


@dataclass
class Parsed:
    """A graph as a reader returns it, with what else the file held.

    `weights` holds each named set of vertex weights as it is in the file, not yet checked.
    `line_of` finds where a label first stands, for a message.
    """

    graph: Graph
    weights: dict[str, Any] = field(default_factory=dict)
    has_edge_weights: bool = False
    origin: Origin = "vertices"
    line_of: Callable[[Hashable], int | None] = lambda _: None


def with_attributes(text: Text, parsed: Parsed, attributes: dict[str, list[Any]]) -> Parsed:
    """Take the labels from the attribute that was asked for, or else keep all for a hint."""
    if (name := text.options.label_name) is None:
        labels = AttributedLabels.of(parsed.graph.labels, attributes)
    elif name not in attributes:
        known = ", ".join(sorted(attributes)) or "none"
        raise text.error(f"the vertices have no attribute {name!r}; they have {known}")
    else:
        labels = labels_from(name, [*map(_as_label, attributes[name])])
    return replace(parsed, graph=parsed.graph.with_labels(labels))


def _as_label(value: Any) -> Hashable:
    if isinstance(value, float) and value.is_integer():  # igraph's numbers are all floats
        return int(value)
    return None if value in (None, "") else typed_label(str(value))


def first_id(text: Text, count: int, ids: Longs, error: Callable[[int, str], InputError]) -> int:
    """Check ids against the declared count, and tell whether they start at 0 or at 1."""
    first = 0 if ids.min(initial=1) == 0 else 1
    highest = ids.max(initial=-1)
    if first == 0 and highest == count:
        raise error(int(ids.argmin()), f"vertex 0 is outside the declared 1 to {count}")
    if highest >= first + count:
        index = int((ids >= first + count).argmax())
        declared = f"{first} to {first + count - 1}"
        raise error(index, f"vertex {ids[index]} is outside the declared {declared}")
    if first == 0:
        text.facts["ids"] = "from 0"
    return first


def check_edge_count(text: Text, declared: int, listed: int, graph: Graph) -> None:
    distinct, loops = graph.edge_count, len(graph.loops)
    if not text.where and declared not in (listed, distinct, distinct + loops):
        text.warn(f"the header declares {declared} edges, but {distinct + loops} are listed")


def warn_of_direction(text: Text) -> None:
    text.warn(DIRECTED)
