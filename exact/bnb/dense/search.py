"""Depth-first search in which each level spares one more vertex, as clique solvers do.

A node pays for as many of its candidates as the best gain allows: those alone cannot improve on it.
So a better set holds one of the others, and has a last one, in whose child it lies. The children
are therefore disjoint, and may be visited in any order or by any thread. A step is one node.
"""

import numpy as np

from exact.bnb.dense.frames import Frames, copy_frames, new_frames, renumber
from exact.bnb.dense.pricing import Pricing, leave_unpaid, new_pricing
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, first_of, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph

# The columns of `levels`. Of the children from FIRST to END, those from NEXT on are still to come.
BASE, SIZE, GAIN, CHILDREN, FIRST, NEXT, END, BEGAN, SPARED, EFFORT = range(10)
_STRIDE = 1_000_003  # a prime: children come in a mixed order, so that the first are typical
_VERTICES_PER_NODE = 4  # renumbering this many costs about as much as one node


class Stack(State):
    """A child spares one of the `branching` vertices, and none of those that follow it."""

    frames: Frames
    pricing: Pricing
    levels: Longs
    candidates: Words
    branching: Words
    best: Vertices
    best_size: int = 0
    best_gain: int = 0
    height: int = 0
    nodes: int = 0
    fresh: int = 0  # whether the root is still to be opened

    def start(self) -> None:
        useful = np.zeros(64 * self.candidates.shape[1], np.bool_)
        useful[: len(self.best)] = self.frames.weights[: len(self.best)] > 0
        self.candidates[0] = np.packbits(useful, bitorder="little").view("<u8")
        self.levels[0, [BASE, SIZE, EFFORT]] = 0, len(self.best), 1 << 40
        self.height, self.fresh = 0, 1

    def advance(self, quota: int) -> int:
        return _explore(self, quota)

    def is_finished(self) -> bool:
        return not (self.height or self.fresh)

    def best_cover(self) -> Mask:
        cover = np.ones(len(self.best), np.bool_)
        cover[self.best[: self.best_size]] = False
        return cover

    def nodes_left(self) -> float:
        left = 0.0
        for first, visited, end, began in self.levels[: self.height, FIRST:SPARED].tolist()[::-1]:
            left += (end - visited) * (self.nodes - began + left + 1) / max(visited - first, 1)
            left = min(left, 1e30)
        return left

    def give_work(self, other: "Stack") -> bool:
        """Give half the children of the highest level that has any, and the path to it."""
        levels = self.levels[: self.height]
        (unfinished,) = np.nonzero(levels[:, NEXT] < levels[:, END])
        if len(unfinished) < 2:
            return False
        depth = unfinished[0]
        level = levels[depth]
        copy_frames(self.frames, other.frames, level[BASE] + level[SIZE])
        other.levels[:] = self.levels
        other.candidates[depth] = self.candidates[depth]
        other.branching[depth] = self.branching[depth]
        other.height, other.nodes = depth + 1, self.nodes
        level[END] = other.levels[depth, FIRST : NEXT + 1] = (level[NEXT] + level[END]) // 2
        other.levels[depth, BEGAN] = self.nodes
        return True


def new_stack(graph: Graph, rows: Words) -> Stack:
    count, width = rows.shape
    return Stack(
        frames=new_frames(rows, graph.csr.weights),
        pricing=new_pricing(count, width, graph.weights is not None),
        levels=np.zeros((count + 2, EFFORT + 1), np.int64),
        candidates=np.zeros((count + 2, width), np.uint64),
        branching=np.zeros((count + 2, width), np.uint64),
        best=np.zeros(count, np.uint32),
    )


@step
def _descend(stack: Stack, depth: int) -> None:
    """Set up the next child of a level."""
    level, child = stack.levels[np.uint32(depth)], stack.levels[np.uint32(depth + 1)]
    above, branching = stack.candidates[np.uint32(depth)], stack.branching[np.uint32(depth)]
    skipped = level[NEXT]
    if level[CHILDREN] > 4:
        skipped = skipped * _STRIDE % level[CHILDREN]
    level[NEXT] += 1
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
        stack.candidates[np.uint32(depth + 1), index] = (
            above[index] & ~later & ~stack.frames.rows[row, index]
        )
    level[SPARED] = row
    child[BASE], child[SIZE] = level[BASE], level[SIZE]
    child[GAIN] = level[GAIN] + stack.frames.weights[row]
    if child[GAIN] > stack.best_gain:
        stack.best_gain, stack.best_size = child[GAIN], depth + 1
        for each in range(depth + 1):
            stack.best[each] = stack.frames.original[stack.levels[each, SPARED]]


@step
def _open(stack: Stack, depth: int) -> None:
    """Bound a node, and keep it as a level if it has children."""
    frames, pricing = stack.frames, stack.pricing
    level, candidates = stack.levels[np.uint32(depth)], stack.candidates[np.uint32(depth)]
    may_renumber = True
    while True:
        base, width = level[BASE], (level[SIZE] + 63) >> 6
        rows, weights = frames.rows[base:], frames.weights[base:]
        allowance = stack.best_gain - level[GAIN]
        size = 0
        for index in range(width):
            pricing.left[index] = candidates[index]
            size += popcount(candidates[index])
        # A width that the compiler knows turns loops over words into straight code.
        if width == 1:
            children = leave_unpaid(pricing, rows, weights, 1, allowance)
        elif width == 2:
            children = leave_unpaid(pricing, rows, weights, 2, allowance)
        else:
            children = leave_unpaid(pricing, rows, weights, width, allowance)
        if children == 0:
            return
        end = base + level[SIZE]
        pays = children * level[EFFORT] * _VERTICES_PER_NODE > 16 * size
        if not (may_renumber and pays and end + size <= len(frames.weights)):
            break
        level[BASE], level[SIZE] = end, renumber(frames, base, width, candidates, end)
        may_renumber = False
    for index in range(width):
        stack.branching[np.uint32(depth), index] = pricing.left[index]
    level[CHILDREN] = level[END] = children
    level[FIRST], level[NEXT], level[BEGAN] = 0, 0, stack.nodes
    stack.height = depth + 1


@compiled
def _explore(stack: Stack, quota: int) -> int:
    for made in range(quota):
        while stack.height:
            level = stack.levels[np.uint32(stack.height - 1)]
            if level[NEXT] < level[END]:
                _descend(stack, stack.height - 1)
                break
            effort = 16 * (stack.nodes - level[BEGAN]) // max(1, level[END] - level[FIRST])
            level[EFFORT] = (3 * level[EFFORT] + effort) >> 2
            stack.height -= 1
        if not (stack.height or stack.fresh):
            return made
        stack.fresh = 0
        stack.nodes += 1
        _open(stack, stack.height)
    return quota
