"""Make a decomposition narrower by annealing, as Kalachev, Panteleev and Yung (2021) do with the
trees of tensor networks. It straightens the front of a sweep, and moves stragglers off it.

A rotation lifts a vertex above its parent. The pair's joint subtree stays the same, so the lifted
vertex takes over the parent's bag, and only one bag is new.
"""

from collections.abc import Iterator

import numpy as np

from exact.treewidth.decomposition import NONE, Decomposition, adopt, bag, unite
from mvc.compiled.arrays import Array, Vertices, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_fraction
from mvc.compiled.state import State
from mvc.graph.csr import neighbors

# In vertices of the widest bag. A cooler start changes little, and a hotter one melts the tree.
_TEMPERATURES = np.geomspace(3, 0.2, 12)
_SPAN = 0.3  # a bag that is narrower by this share of the widest counts 1/e as much
_WORK_PER_SLICE = 5_000_000  # vertices that are read, in about 10 ms


class _Rotating(State):
    """The state of annealing an elimination tree. A bag of width w costs `energy[w]`."""

    tree: Decomposition
    energy: Array
    rng: Words
    temperature: float = 0.0
    moves_left: int = 0


def anneal(tree: Decomposition, sweeps: int, rng: Words) -> Iterator[int]:
    """Narrow an elimination tree in place by annealing, and yield the work of each slice."""
    state = _Rotating(tree=tree, energy=np.zeros(tree.bags.shape[1] + 1), rng=rng)
    for state.temperature in _TEMPERATURES:
        widest = int(tree.widths.max())
        span = _SPAN * widest + 1
        state.energy[:] = span * np.exp((np.arange(len(state.energy)) - widest) / span)
        state.energy[-1] = np.inf
        state.moves_left = sweeps * len(tree.parent) // len(_TEMPERATURES)
        while state.moves_left:
            yield _advance(state)


@step
def _disown(tree: Decomposition, child: int) -> None:
    parent = tree.parent[child]
    if parent != NONE:
        elder = tree.first_child[parent]
        if elder == child:
            tree.first_child[parent] = tree.next_sibling[child]
        else:
            while tree.next_sibling[elder] != child:
                elder = tree.next_sibling[elder]
            tree.next_sibling[elder] = tree.next_sibling[child]
    tree.next_sibling[child] = NONE


@step
def _holds(vertices: Vertices, wanted: int) -> bool:
    found = False
    for vertex in vertices:
        found |= vertex == np.uint32(wanted)
    return found


@step
def _bag_if_lowered(tree: Decomposition, parent: int, lifted: int) -> int:
    """Write into the spare row the parent's bag after a rotation, and return its width."""
    row = tree.bags[tree.row_of[len(tree.parent)]]
    tree.stamp += 2
    for ancestor in bag(tree, parent):
        tree.mark[ancestor] = tree.stamp - 1
    row[0], width = lifted, 1
    tree.mark[lifted] = tree.mark[parent] = tree.stamp
    for other in neighbors(tree.graph, parent):
        if tree.mark[other] == tree.stamp - 1:
            row[np.uint32(width)], tree.mark[other] = other, tree.stamp
            width += 1
    for owner in (parent, lifted):
        child = tree.first_child[owner]
        while child != NONE:
            if child != lifted and (owner == parent or _holds(bag(tree, child), parent)):
                width = unite(tree, row, width, bag(tree, child))
            child = tree.next_sibling[child]
    return width


@step
def _rotate(tree: Decomposition, parent: int, lifted: int, width: int) -> None:
    """Lift a vertex above its parent in the tree.

    The lifted vertex's subtrees that touch the parent go down with it.
    """
    above, spare = tree.parent[parent], len(tree.parent)
    _disown(tree, parent)
    _disown(tree, lifted)
    child, tree.first_child[lifted] = tree.first_child[lifted], NONE
    while child != NONE:
        following = tree.next_sibling[child]
        adopt(tree, parent if _holds(bag(tree, child), parent) else lifted, child)
        child = following
    adopt(tree, lifted, parent)
    adopt(tree, above, lifted)
    rows = tree.row_of
    rows[lifted], rows[parent], rows[spare] = rows[parent], rows[spare], rows[lifted]
    tree.widths[lifted], tree.widths[parent] = tree.widths[parent], width


@compiled
def _advance(state: _Rotating) -> int:
    tree, work = state.tree, 0
    while state.moves_left and work < _WORK_PER_SLICE:
        state.moves_left -= 1
        vertex = state.moves_left % len(tree.parent)
        parent = tree.parent[vertex] + 0
        if parent != NONE:
            width = _bag_if_lowered(tree, parent, vertex)
            rise = state.energy[width] - state.energy[tree.widths[vertex]]
            if rise <= 0 or random_fraction(state.rng) < np.exp(-rise / state.temperature):
                _rotate(tree, parent, vertex, width)
            work += 30 + width + len(neighbors(tree.graph, parent))
    return work
