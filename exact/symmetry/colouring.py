"""Colour the vertices so that no symmetry changes a colour (Weisfeiler and Leman's refinement).

A colour is a hash of the vertex's last colour and those of its neighbours. It does not depend on
how the vertices are numbered, so the colourings of two searches can be compared.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mvc.compiled.arrays import Array, Words
from mvc.compiled.bits import ONE, ZERO, hashed, place_in
from mvc.compiled.jit import compiled
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors

_MOST_ROUNDS = 50  # a long ring would take a round for each vertex; stopping early is harmless


@dataclass(frozen=True)
class Colouring:
    """A refined colouring. A *cell* holds the vertices of one colour."""

    graph: Graph
    colours: Words

    @staticmethod
    def refined(graph: Graph, start: Array) -> "Colouring":
        """Split the cells of `start` until alike vertices have alike neighbours."""
        colours = start.astype(np.uint64)
        table = np.empty(2 << len(colours).bit_length(), np.uint64)
        _refine(graph.csr, colours, np.empty_like(colours), table)
        return Colouring(graph, colours)

    def singling_out(self, vertex: int) -> "Colouring":
        """Give one vertex a colour of its own, and refine."""
        start = self.colours.copy()
        start[vertex] = ZERO
        return Colouring.refined(self.graph, start)

    @cached_property
    def signature(self) -> int:
        """A number that two colourings share if a symmetry turns one into the other."""
        return int(self.colours.sum())

    @cached_property
    def order(self) -> Array:
        """The vertices, cell by cell."""
        return np.argsort(self.colours, kind="stable")

    def cells(self, least_size: int) -> list[slice]:
        """Return where the cells of at least this size lie in `order`, the smallest first."""
        colours = self.colours[self.order]
        borders = np.flatnonzero(np.r_[True, colours[1:] != colours[:-1], True])
        sizes = np.diff(borders)
        chosen = np.argsort(sizes, kind="stable")[np.count_nonzero(sizes < least_size) :]
        return list(map(slice, borders[chosen].tolist(), borders[chosen + 1].tolist()))


@compiled
def _refine(graph: Csr, colours: Words, spread: Words, table: Words) -> None:
    """Recolour all vertices until the number of colours stops rising.

    `table` is a hash set that counts the colours. No colour is zero.
    """
    before = 0
    for _ in range(_MOST_ROUNDS):
        for vertex in range(len(colours)):
            spread[vertex] = hashed(colours[vertex], 1)
        table[:] = ZERO
        count = 0
        for vertex in range(len(colours)):
            around = ZERO
            for other in neighbors(graph, vertex):
                around += spread[other]
            colour = colours[vertex] = hashed(colours[vertex], around) | ONE  # type: ignore[arg-type]
            place = place_in(len(table), colour)
            while table[place] and table[place] != colour:
                place = place + 1 & len(table) - 1
            count += not table[place]
            table[place] = colour
        if count <= before or count == len(colours):
            return
        before = count
