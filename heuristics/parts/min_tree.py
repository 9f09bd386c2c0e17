"""The least of many changing keys, without reading them all.

Each node holds a lower bound on its children. A fall is passed up at once, and a rise only when a
query meets it, because most risen keys are never near the least.
"""

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.compiled.bits import BLOCK, least_in_block
from mvc.compiled.jit import step
from mvc.compiled.state import State

_BLOCK_BITS = BLOCK.bit_length() - 1
_NEVER = np.iinfo(np.int64).max


class MinTree(State):
    """A tree of minima over an array of keys.

    Level 0 is the keys. Level i is `nodes[starts[i]:starts[i + 1]]`; the top one is scanned.
    """

    nodes: Longs
    starts: Longs
    top: int


def new_min_tree(keys: Longs, scanned: int) -> MinTree:
    """Copy the keys into a tree whose top level has at most `scanned` nodes."""
    levels = [np.pad(keys, (0, -len(keys) % BLOCK), constant_values=_NEVER)]
    while len(levels[-1]) > max(scanned, BLOCK):
        least = levels[-1].reshape(-1, BLOCK).min(axis=1)
        levels.append(np.pad(least, (0, -len(least) % BLOCK), constant_values=_NEVER))
    starts = np.cumsum([0, *map(len, levels)])
    return MinTree(nodes=np.concatenate(levels), starts=starts, top=len(levels) - 1)


@step
def note_fall(tree: MinTree, index: int) -> None:
    key = tree.nodes[index]
    for level in range(1, tree.top + 1):
        index >>= _BLOCK_BITS
        node = np.uint32(tree.starts[level] + index)
        if tree.nodes[node] <= key:
            break
        tree.nodes[node] = key


@step
def _find(nodes: Longs, first: int, key: int) -> int:
    while nodes[np.uint64(first)] != key:
        first += 1
    return first


@step
def least_index(tree: MinTree) -> int:
    nodes = tree.nodes
    while True:
        level, start = tree.top, tree.starts[tree.top]
        key, block = _NEVER, start
        for first in range(start, tree.starts[level + 1], BLOCK):
            least = least_in_block(nodes, first)
            block = first if least < key else block
            key = min(key, least)
        node = _find(nodes, block, key)
        while level:
            block = tree.starts[level - 1] + (node - tree.starts[level]) * BLOCK
            nodes[node] = least_in_block(nodes, block)
            if nodes[node] != key:
                break
            node = _find(nodes, block, key)
            level -= 1
        if level == 0:
            return node


@step
def least_except(tree: MinTree, excluded: int, ceiling: int) -> int:
    """Return the index of the least key but for one, unless no other is below `ceiling`."""
    hidden = max(excluded, 0)
    key = tree.nodes[hidden]
    tree.nodes[hidden] = key if excluded < 0 else _NEVER
    index = least_index(tree)
    found = tree.nodes[index] < ceiling
    tree.nodes[hidden] = key
    note_fall(tree, hidden)
    return index if found else excluded
