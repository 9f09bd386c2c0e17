"""The short way through `auto`: a few milliseconds of one search on a small graph as it is given.

Most small graphs are proved in less time than it takes to reduce them, start a thread and choose
the portfolio's members. The others go on to the portfolio, with the best cover from here.
"""

import numpy as np

from exact.bnb.dense.search import BASE, EFFORT, GAIN, SIZE, Stack, explore_stack, new_stack
from exact.bnb.sparse.search import Tree, explore_tree, new_tree
from exact.tuning import SMALL_DENSE_NODES, SMALL_SPARSE_NODES, SPARSE_DEGREE
from heuristics.parts.cover import prune
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.bits import ZERO, bit
from mvc.compiled.jit import compiled, step
from mvc.graph import Graph
from mvc.graph.pack import Pack
from mvc.runtime.run import Run

# Building a search takes five times as long as running it on 30 vertices, so they are used again.
_idle: dict[tuple[int, bool], tuple[Tree, Stack]] = {}


def settle(run: Run, *, complemented: bool) -> None:
    """Search a small graph briefly, or its complement if the run is about that."""
    graph, size = run.graph, run.graph.vertex_count
    kind = (size + 63) // 64, graph.weights is not None
    tree, stack = searches = _idle.pop(kind, None) or _new_searches(*kind)
    weights, spared = graph.csr.weights, np.zeros(size, np.bool_)
    total = size if graph.weights is None else int(weights.sum())
    known = total - run.upper if run.has_cover else 0
    gain, nodes, is_proved = _search(
        tree, stack, graph.offsets, graph.targets, weights, complemented, known, spared
    )
    _idle[kind] = searches
    by_rules, nodes = nodes == 0, max(nodes, 1)
    run.count_steps(nodes)
    run.count_nodes(nodes)
    if gain > known or not run.has_cover:
        cover = ~spared
        if not (complemented or graph.weights is None or graph.weights.all()):
            prune(graph.csr, cover)  # a search has no reason to spare what weighs nothing
        run.promise(total - gain, cover)
    if is_proved:
        run.prove(total - gain, "reductions" if by_rules else "bnb")


def settle_pack(pack: Pack, *, complemented: bool) -> tuple[Mask, Longs]:
    """Search each graph of a pack. Return the spared vertices, and each graph's nodes.

    These are 0 where the rules alone gave the proof, and -1 where there is none.
    """
    sizes = np.diff(pack.starts)
    spared, nodes = np.zeros(pack.starts[-1], np.bool_), np.full(len(sizes), -1)
    for width in range(1, (int(sizes.max()) + 63) // 64 + 1):
        tree, stack = searches = _idle.pop((width, False), None) or _new_searches(width, False)
        _search_each(tree, stack, pack, np.ones(64 * width, np.int64), complemented, spared, nodes)
        _idle[width, False] = searches
    return spared, nodes


def _new_searches(width: int, weighted: bool) -> tuple[Tree, Stack]:
    """Return a sparse and a dense search with room for `width` words of vertices."""
    room = 64 * width
    weights = np.zeros(room, np.int64) if weighted else None
    blank = Graph(np.zeros(room + 1, np.int64), np.empty(0, np.uint32), weights=weights)
    blank.csr.weights.flags.writeable = True
    rows = np.zeros((room, width), np.uint64)
    return new_tree(blank, rows), new_stack(blank, rows)


@compiled
def _search_each(
    tree: Tree,
    stack: Stack,
    pack: Pack,
    ones: Longs,
    complemented: bool,
    spared: Mask,
    nodes: Longs,
) -> None:
    """Search those graphs of a pack whose rows have as many words as these searches take."""
    for graph in range(len(nodes)):
        first, end = pack.starts[graph], pack.starts[graph + 1]
        if (end - first + 63) >> 6 == len(tree.best):
            offsets, own = pack.offsets[first : end + 1], spared[first:end]
            _, made, is_proved = _search(
                tree, stack, offsets, pack.targets, ones, complemented, 0, own
            )
            nodes[graph] = made if is_proved else -1


@compiled
def _search(
    tree: Tree,
    stack: Stack,
    offsets: Longs,
    targets: Vertices,
    weights: Longs,
    complemented: bool,
    known: int,
    spared: Mask,
) -> tuple[int, int, bool]:
    """Look for vertices to spare that gain more than is `known`, with the search that suits.

    Return the best gain, the nodes or 0 if the rules were enough, and whether the search has ended.
    """
    size, degrees = len(spared), offsets[-1] - offsets[0]
    if (size * (size - 1) - degrees if complemented else degrees) < SPARSE_DEGREE * size:
        _set_rows(offsets, targets, complemented, tree.node.rows)
        _set_weights(weights[:size], tree.node.weights, tree.undecided[0])
        for index in range(len(tree.best)):
            tree.spared[0, index] = tree.best[index] = ZERO
        tree.gains[0], tree.height, tree.best_gain = 0, 1, known
        nodes = explore_tree(tree, SMALL_SPARSE_NODES)
        for vertex in range(size):
            spared[vertex] = tree.best[vertex >> 6] & bit(vertex) != ZERO
        by_rules = nodes == 1 and not tree.node.member_count
        return tree.best_gain, 0 if by_rules else nodes, tree.height == 0
    _set_rows(offsets, targets, complemented, stack.frames.rows)
    _set_weights(weights[:size], stack.frames.weights, stack.candidates[0])
    for depth in range(size + 2):
        stack.levels[depth, EFFORT] = 0
    root = stack.levels[0]
    # The first frame has room for any graph, so that later frames leave its numbers alone.
    root[BASE], root[SIZE], root[GAIN], root[EFFORT] = 0, len(stack.best), 0, 1 << 40
    stack.height, stack.fresh, stack.best_size, stack.best_gain = 0, 1, 0, known
    nodes = explore_stack(stack, SMALL_DENSE_NODES)
    for vertex in stack.best[: stack.best_size]:
        spared[vertex] = True
    return stack.best_gain, nodes, stack.height == 0


@step
def _set_rows(offsets: Longs, targets: Vertices, complemented: bool, rows: Words) -> None:
    size = len(offsets) - 1
    for vertex in range(size):
        row = rows[vertex]
        for index in range(rows.shape[1]):
            row[index] = (
                ~ZERO >> np.uint64(max(0, 64 * index + 64 - size)) if complemented else ZERO
            )
        row[vertex >> 6] &= ~bit(vertex)
        for other in targets[offsets[vertex] : offsets[vertex + 1]]:
            row[other >> 6] ^= bit(other)


@step
def _set_weights(given: Longs, weights: Longs, candidates: Words) -> None:
    """Copy the weights. Only a vertex that weighs something is a candidate."""
    for index in range(len(candidates)):
        candidates[index] = ZERO
    for vertex in range(len(given)):
        weights[vertex] = given[vertex]
        if given[vertex]:
            candidates[vertex >> 6] |= bit(vertex)
