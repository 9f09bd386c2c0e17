"""Depth-first search in which each level spares one more vertex, as clique solvers do.

A node pays for as many of its candidates as the best gain allows: those alone cannot improve on it.
So a better set holds one of the others, and has a last one, in whose child it lies. The children
are therefore disjoint, and may be visited in any order or by any thread. A step is one node.
"""

import numpy as np

from exact.bnb.dense.frames import Frames, new_frames, renumber
from exact.bnb.dense.pricing import Pricing, leave_unpaid, new_pricing
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.runtime.subproblem import Subproblem, to_mask, to_words

# The columns of `levels`. Of a level's CHILDREN, those from NEXT to END are still to come.
BASE, SIZE, GAIN, CHILDREN, NEXT, END, BEGAN, SPARED, EFFORT = range(9)
_STRIDE = 1_000_003  # a prime: children come in a mixed order, so that the first are typical
_VERTICES_PER_NODE = 4  # renumbering this many costs about as much as one node


class Stack(State):
    """The path from a subproblem, which spares the vertices in `given`, to the current node.

    A child spares one of its level's `branching` vertices, and none of those that follow it.
    """

    frames: Frames
    pricing: Pricing
    levels: Longs
    candidates: Words
    branching: Words
    given: Words
    best: Vertices
    best_size: int = 0
    best_gain: int = 0
    height: int = 0
    nodes: int = 0
    fresh: int = 0  # whether the root is still to be opened
    last_first: int = 0  # whether children come in the order that a certificate needs
    margin: int = 0  # how far `best_gain` stays below the best set, so that all near it are met

    def add(self, subproblem: Subproblem) -> None:
        count = len(self.best)
        weights = self.frames.weights[:count]
        self.candidates[0] = subproblem.free & to_words(weights > 0)
        self.given[:] = subproblem.spared
        gain = weights @ to_mask(self.given, count)
        self.levels[0, [BASE, SIZE, GAIN, EFFORT]] = 0, count, gain, 1 << 40
        self.height, self.fresh = 0, 1

    def clear(self) -> None:
        self.height = self.fresh = 0

    def advance(self, quota: int) -> int:
        return explore_stack(self, quota)

    def is_finished(self) -> bool:
        return not (self.height or self.fresh)

    def best_cover(self) -> Mask:
        cover = ~to_mask(self.given, len(self.best))
        cover[self.best[: self.best_size]] = False
        return cover

    def _child_sizes(self) -> tuple[list[float], float]:
        """Estimate the nodes below one child of each level, and all the nodes that are left."""
        sizes, left = [], 0.0
        for visited, end, began in self.levels[: self.height, NEXT:SPARED].tolist()[::-1]:
            sizes.append((self.nodes - began + left + 1) / max(visited, 1))
            left = min(left + (end - visited) * sizes[-1], 1e30)
        return sizes[::-1], left

    def nodes_left(self) -> float:
        return self._child_sizes()[1]

    def _child(self, depth: int, number: int, size: float) -> Subproblem:
        spared, free = self.given.copy(), np.zeros_like(self.given)
        _describe_child(self, depth, number, spared, free)
        return Subproblem(spared, free, size=size)

    def open_subproblems(self) -> list[Subproblem]:
        if self.fresh:
            return [Subproblem(self.given.copy(), self.candidates[0].copy())]
        return [
            self._child(depth, number, size)
            for depth, size in enumerate(self._child_sizes()[0])
            for number in reversed(range(self.levels[depth, NEXT], self.levels[depth, END]))
        ]

    def hand_over(self) -> Subproblem | None:
        levels = self.levels[: self.height]
        waiting = levels[:, END] - levels[:, NEXT]
        if waiting.sum() < 2:
            return None
        depth = int(np.argmax(waiting > 0))
        levels[depth, END] -= 1
        return self._child(depth, int(levels[depth, END]), self._child_sizes()[0][depth])


def new_stack(graph: Graph, rows: Words, frame_rows: int = 0) -> Stack:
    count, width = rows.shape
    return Stack(
        frames=new_frames(rows, graph.csr.weights, frame_rows),
        pricing=new_pricing(count, width, graph.weights is not None),
        levels=np.zeros((count + 2, EFFORT + 1), np.int64),
        candidates=np.zeros((count + 2, width), np.uint64),
        branching=np.zeros((count + 2, width), np.uint64),
        given=np.zeros(width, np.uint64),
        best=np.zeros(count, np.uint32),
    )


@step
def _find_child(stack: Stack, depth: int, number: int, candidates: Words) -> int:
    """Write the candidates of a level's child, and return the row of the vertex that it spares."""
    level = stack.levels[np.uint32(depth)]
    above, branching = stack.candidates[np.uint32(depth)], stack.branching[np.uint32(depth)]
    skipped = number * _STRIDE % level[CHILDREN] if level[CHILDREN] > 4 else number
    skipped = level[CHILDREN] - 1 - number if stack.last_first else skipped
    home = 0
    while popcount(branching[np.uint32(home)]) <= skipped:
        skipped -= popcount(branching[np.uint32(home)])
        home += 1
    word = branching[np.uint32(home)]
    for _ in range(skipped):
        word &= word - ONE
    row = np.uint32(level[BASE] + first_of(home, word))
    for index in range((level[SIZE] + 63) >> 6):
        later = ZERO if index < home else word if index == home else branching[index]
        candidates[index] = above[index] & ~later & ~stack.frames.rows[row, index]
    return int(row)


@compiled
def _describe_child(stack: Stack, depth: int, number: int, spared: Words, free: Words) -> None:
    """Add a child's path to `spared` and its candidates to `free`, in the graph's own numbers."""
    level, original, candidates = stack.levels[depth], stack.frames.original, stack.pricing.left
    last = _find_child(stack, depth, number, candidates)
    for each in range(depth + 1):
        vertex = original[stack.levels[each, SPARED] if each < depth else last]
        spared[vertex >> 6] |= bit(vertex)
    for place in range(level[SIZE]):
        if candidates[place >> 6] & bit(place):
            vertex = original[level[BASE] + place]
            free[vertex >> 6] |= bit(vertex)


@step
def enter_child(stack: Stack, depth: int) -> int:
    """Set up the next child of a level, and return the row of the vertex that it spares."""
    level, child = stack.levels[np.uint32(depth)], stack.levels[np.uint32(depth + 1)]
    row = np.uint32(_find_child(stack, depth, level[NEXT], stack.candidates[np.uint32(depth + 1)]))
    level[NEXT] += 1
    level[SPARED] = row
    child[BASE], child[SIZE] = level[BASE], level[SIZE]
    child[GAIN] = level[GAIN] + stack.frames.weights[row]
    return int(row)


@step
def keep_level(stack: Stack, depth: int, branching: Words, width: int) -> None:
    """Push a node onto the search's stack, with a child for each of these vertices."""
    level, children = stack.levels[np.uint32(depth)], 0
    for index in range(width):
        stack.branching[np.uint32(depth), index] = branching[index]
        children += popcount(branching[index])
    level[CHILDREN] = level[END] = children
    level[NEXT], level[BEGAN] = 0, stack.nodes
    stack.height = depth + 1


@step
def _descend(stack: Stack, depth: int) -> None:
    """Go to the next child of a level, and keep its set if that is the best so far."""
    enter_child(stack, depth)
    gain = stack.levels[np.uint32(depth + 1), GAIN]
    if gain > stack.best_gain:
        stack.best_gain, stack.best_size = max(stack.best_gain, gain - stack.margin), depth + 1
        for each in range(depth + 1):
            stack.best[each] = stack.frames.original[stack.levels[each, SPARED]]


@step
def _open(stack: Stack, depth: int) -> None:
    """Bound a node, and push it onto the stack if it has children to search."""
    frames, pricing = stack.frames, stack.pricing
    level, candidates = stack.levels[np.uint32(depth)], stack.candidates[np.uint32(depth)]
    may_renumber = True
    while True:
        base, width = level[BASE], (level[SIZE] + 63) >> 6
        rows, weights = frames.rows[base:], frames.weights[base:]
        most_gain = stack.best_gain - level[GAIN]
        size = 0
        for index in range(width):
            pricing.left[index] = candidates[index]
            size += popcount(candidates[index])
        # A width that the compiler knows turns loops over words into straight code.
        if most_gain < 0:  # only with a margin: the node is good enough, and so is every child
            children = size
        elif width == 1:
            children = leave_unpaid(pricing, rows, weights, 1, most_gain)
        elif width == 2:
            children = leave_unpaid(pricing, rows, weights, 2, most_gain)
        else:
            children = leave_unpaid(pricing, rows, weights, width, most_gain)
        if children == 0:
            return
        end = base + level[SIZE]
        pays = children * level[EFFORT] * _VERTICES_PER_NODE > 16 * size
        if not (may_renumber and pays and end + size <= len(frames.weights)):
            break
        level[BASE], level[SIZE] = end, renumber(frames, base, width, candidates, end)
        may_renumber = False
    keep_level(stack, depth, pricing.left, width)


@compiled
def explore_stack(stack: Stack, quota: int) -> int:
    """Continue the dense search for at most `quota` nodes, and return how many it visited."""
    if stack.fresh and stack.levels[0, GAIN] > stack.best_gain:
        stack.best_gain = max(stack.best_gain, stack.levels[0, GAIN] - stack.margin)
        stack.best_size = 0
    for made in range(quota):
        while stack.height:
            level = stack.levels[np.uint32(stack.height - 1)]
            if level[NEXT] < level[END]:
                _descend(stack, stack.height - 1)
                break
            effort = 16 * (stack.nodes - level[BEGAN]) // max(1, level[END])
            level[EFFORT] = (3 * level[EFFORT] + effort) >> 2
            stack.height -= 1
        if not (stack.height or stack.fresh):
            return made
        stack.fresh = 0
        stack.nodes += 1
        _open(stack, stack.height)
    return quota
