"""What a user's object becomes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mvc.formats.labels.checks import Origin
from mvc.graph.core import Graph
from mvc.graph.labels import rise


@dataclass(frozen=True)
class Converted:
    """A graph that was made from a user's object, with what is known of that object.

    `attribute` lists a vertex attribute by its name, or the weights for None. `order_is_evident`
    says whether the user can tell which vertex each of a sequence of weights goes to. A matrix or
    an edge index often has loops that nobody means as such.
    """

    graph: Graph
    attribute: Callable[[str | None], list[Any]] | None = None
    order_is_evident: Callable[[], bool] = lambda: True
    is_matrix: bool = False
    is_edge_index: bool = False
    origin: Origin = "vertices"

    @staticmethod
    def from_listed(graph: Graph, origin: Origin = "assumed ends") -> "Converted":
        """Wrap a graph whose labels come as they appeared, which is evident only if they rise."""
        return Converted(graph, order_is_evident=lambda: rise(graph.labels), origin=origin)
