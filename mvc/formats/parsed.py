"""What every reader returns, and what the readers of numbered formats share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from mvc.compiled.arrays import Longs
from mvc.errors import InputError
from mvc.formats.text.decoded import Text
from mvc.graph import Graph
from mvc.graph.objects.matrices import DIRECTED


@dataclass
class Parsed:
    """`weights` holds each named set of vertex weights as it is in the file, not yet checked."""

    graph: Graph
    weights: dict[str, Any] = field(default_factory=dict)
    has_edge_weights: bool = False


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
    if declared not in (listed, distinct, distinct + loops):
        text.warn(f"the header declares {declared} edges, but {distinct + loops} are listed")


def warn_of_direction(text: Text) -> None:
    text.warn(DIRECTED)
