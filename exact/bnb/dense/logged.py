"""The dense search, set to write the steps of a certificate's `search`.

Checking a node takes far longer than finding it, so a smaller tree is worth a slower node. Each is
simplified, sorted anew, and bounded by `leaves` in place of `pricing`. The checker must meet a
node's branches before its leaf, so the leaf's text waits on a stack until they are done.
"""

import numpy as np

from exact.bnb.dense.frames import renumber
from exact.bnb.dense.leaves import Leaf, begin, new_leaf, pay, write_leaf
from exact.bnb.dense.search import (
    BASE,
    END,
    GAIN,
    NEXT,
    SIZE,
    Stack,
    enter_child,
    keep_level,
    new_stack,
)
from mvc.compiled.arrays import Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.logbook.text import (
    BRANCH,
    CLIQUE,
    COMMA,
    DROP,
    NEWLINE,
    SPACE,
    TextBuffer,
    move_tail,
    new_text,
    put_number,
    put_word,
)

_MOST_SIMPLIFIED_DEGREE = 6  # untuned
_MOST_FRAME_WORDS = 1 << 24  # 128 MB, of which a search touches little


class Writer(State):
    """A dense search together with the text of the proof that it is writing.

    Level d has its leaf in `leaves` from `leaf_at[d]` on, and spares `path[:path_end[d]]`.
    """

    stack: Stack
    leaf: Leaf
    out: TextBuffer
    leaves: TextBuffer
    leaf_at: Longs
    path: Vertices
    path_end: Longs
    dropped: Words


def new_writer(graph: Graph, rows: Words) -> Writer:
    count, width = rows.shape
    room = 4096 * count + 64 * count * count
    stack = new_stack(graph, rows, min(count * (count + 3) // 2, _MOST_FRAME_WORDS // width))
    stack.last_first = True
    return Writer(
        stack=stack,
        leaf=new_leaf(count, min(room, 1 << 24), weighted=bool(graph.csr.weights.max() > 1)),
        out=new_text(min(4 * room, 1 << 27)),
        leaves=new_text(min(room, 1 << 25)),
        leaf_at=np.zeros(count + 2, np.int64),
        path=np.empty(count, np.uint32),
        path_end=np.zeros(count + 2, np.int64),
        dropped=np.empty(width, np.uint64),
    )


@step
def _spare(writer: Writer, depth: int, word: int, row: int) -> None:
    """Begin the certificate's step that spares the vertex of this row."""
    vertex = writer.path[writer.path_end[depth]] = writer.stack.frames.original[row]
    writer.path_end[depth] += 1
    put_word(writer.out, word)
    put_number(writer.out, SPACE, vertex)


@step
def _drop_dominated(writer: Writer, depth: int, left: Words, vertex: int) -> bool:
    """Drop the neighbours that could give way to the vertex. If all can, spare it."""
    level, frames, out = writer.stack.levels[depth], writer.stack.frames, writer.out
    base, dropped, kept = level[BASE], writer.dropped, 0
    rows, weights, names = frames.rows[base:], frames.weights[base:], frames.original[base:]
    for index in range(len(left)):
        word, dropped[index] = rows[vertex, index] & left[index], ZERO
        while word:
            other = first_of(index, word)
            word &= word - ONE
            non_neighbors = 0  # the neighbour itself is one
            for each in range(len(left)):
                non_neighbors += popcount(rows[vertex, each] & left[each] & ~rows[other, each])
            if non_neighbors == 1 and weights[other] <= weights[vertex]:
                dropped[index] |= bit(other)
            else:
                kept += 1
    changed = not kept
    if not kept:
        _spare(writer, depth, CLIQUE, base + vertex)
        left[vertex >> 6] ^= bit(vertex)
        level[GAIN] += weights[vertex]
    for index in range(len(left)):
        word = dropped[index]
        left[index] ^= word
        while word:
            put_word(out, DROP if kept else 0)
            put_number(out, SPACE if kept else COMMA, names[first_of(index, word)])
            word &= word - ONE
            changed = True
            if kept:
                put_number(out, SPACE, names[vertex])
                put_word(out, NEWLINE)
    put_word(out, 0 if kept else NEWLINE)
    return changed


@step
def _simplify(writer: Writer, depth: int, left: Words) -> None:
    level, changed = writer.stack.levels[depth], True
    rows = writer.stack.frames.rows[level[BASE] :]
    while changed:
        changed = False
        for vertex in range(level[SIZE]):
            if left[vertex >> 6] & bit(vertex):
                degree = 0
                for index in range(len(left)):
                    degree += popcount(rows[vertex, index] & left[index])
                if degree <= _MOST_SIMPLIFIED_DEGREE:
                    changed |= _drop_dominated(writer, depth, left, vertex)


@step
def _open(writer: Writer, depth: int) -> None:
    """Bound a node and write that bound's proof. The vertices left unpaid become its children."""
    stack, leaf, frames = writer.stack, writer.leaf, writer.stack.frames
    level, left = stack.levels[depth], stack.candidates[depth]
    width, base = (level[SIZE] + 63) >> 6, level[BASE] + level[SIZE]
    _simplify(writer, depth, left[:width])
    if level[GAIN] > stack.best_gain:
        stack.best_gain, stack.best_size = level[GAIN], writer.path_end[depth]
        for place in range(stack.best_size):
            stack.best[place] = writer.path[place]
    if base + level[SIZE] > len(frames.weights):
        writer.out.overflowed = True
        return
    size = renumber(frames, level[BASE], width, left, base)
    level[BASE], level[SIZE], width = base, size, (size + 63) >> 6
    begin(leaf, size)
    for place in range(size):
        leaf.unpaid[place] = frames.weights[base + place]
        leaf.cores.names[place] = frames.original[base + place]
        for index in range(width):
            leaf.cores.neighbor_sets[place, index] = frames.rows[base + place, index]
    pay(leaf, stack.best_gain - level[GAIN])
    keep_level(stack, depth, leaf.failed, width)
    writer.leaf_at[depth] = writer.leaves.used
    write_leaf(leaf, writer.leaves)


@compiled
def explore(writer: Writer, quota: int) -> int:
    """Search some nodes, and return how many. The caller empties `out` between calls."""
    stack, out = writer.stack, writer.out
    for made in range(quota):
        depth = stack.height
        while depth and stack.levels[depth - 1, NEXT] == stack.levels[depth - 1, END]:
            depth = stack.height = depth - 1
            move_tail(writer.leaves, writer.leaf_at[depth], out)
        if not (depth or stack.fresh) or out.overflowed or 4 * out.used > len(out.data):
            return made
        if depth:
            writer.path_end[depth] = writer.path_end[depth - 1]
            _spare(writer, depth, BRANCH, enter_child(stack, depth - 1))
            put_word(out, NEWLINE)
        stack.fresh = 0
        stack.nodes += 1
        _open(writer, depth)
    return quota
