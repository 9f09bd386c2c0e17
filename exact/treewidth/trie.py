"""Find the best total among the subsets of a state, in a trie over a sorted list of states.

A node stands for a range of the list, and holds the bits that those states share and their best
total. Its children divide it by the highest bit that is not shared. A search enters only the
children whose bit the state has, so it meets little but subsets.
"""

import numpy as np

from exact.treewidth.states import HIGH, LOW, SLOTS, TOTAL, put
from mvc.compiled.arrays import Longs, Vertices
from mvc.compiled.bits import popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

# A node's further columns. `_BRANCHES` has two: the bits of its children.
_BRANCHES, _FIRST_CHILD, _START, _END = 3, 5, 6, 7
_LEAF = 5  # a range this short is scanned


class Trie(State):
    rows: Longs
    nodes: Longs
    waiting: Vertices
    visits: int = 0


def new_trie(rows: Longs) -> Trie:
    trie = Trie(
        rows=rows,
        nodes=np.empty((2 * len(rows) + 1, 8), np.int64),
        waiting=np.empty(SLOTS * SLOTS, np.uint32),
    )
    _build(trie)
    return trie


@step
def _highest(word: int) -> int:
    """Return the word with only its highest bit."""
    for shift in (1, 2, 4, 8, 16, 32):
        word |= word >> shift
    return word ^ word >> 1


@compiled
def _build(trie: Trie) -> None:
    rows, nodes = trie.rows, trie.nodes
    nodes[0, _START], nodes[0, _END] = 0, len(rows)
    done, count = 0, 1
    while done < count:
        node = nodes[done]
        low = high = best = -1
        for index in range(node[_START], node[_END]):
            low, high = low & rows[index, LOW], high & rows[index, HIGH]
            best = max(best, rows[index, TOTAL])
        put(nodes, done, low, high, best)
        node[_BRANCHES + LOW] = node[_BRANCHES + HIGH] = 0
        node[_FIRST_CHILD] = count
        done += 1
        start, end = node[_START], node[_END]
        if end - start > _LEAF:
            # A state with only the shared bits comes first, and stays with this node.
            start += rows[start, LOW] == low and rows[start, HIGH] == high
            node[_END] = start
            while start < end:
                side = HIGH if rows[start, HIGH] != high else LOW
                bit = _highest(rows[start, side] ^ node[side])
                node[_BRANCHES + side] |= bit
                nodes[count, _START] = start
                while start < end and (side == HIGH or rows[start, HIGH] == high):
                    if (rows[start, side] ^ node[side]) >> 1 >= bit:
                        break
                    start += 1
                nodes[count, _END] = start
                count += 1


@step
def best_subset(trie: Trie, low: int, high: int, best: int, enough: int, own: int) -> int:
    """Search the trie for the subset of a state that has the highest total, and return that.

    Only totals above `best` count, and one that is `enough` ends the search. Row `own` is skipped.
    """
    waiting, height = trie.waiting, 1
    waiting[0] = visits = 0
    while height and best < enough:
        height -= 1
        node = trie.nodes[waiting[np.uint32(height)]]
        for index in range(node[_START], node[_END]):
            row = trie.rows[np.uint32(index)]
            fits = (row[LOW] & ~low | row[HIGH] & ~high == 0) & (index != own)
            best = max(best, row[TOTAL] if fits else -1)
        first = node[_FIRST_CHILD]
        for branches, wanted in ((node[_BRANCHES + LOW], low), (node[_BRANCHES + HIGH], high)):
            wanted &= branches
            while wanted:
                number = np.uint32(first + popcount(branches & (wanted & -wanted) - 1))
                child, waiting[np.uint32(height)] = trie.nodes[number], number
                height += (child[TOTAL] > best) & (child[LOW] & ~low | child[HIGH] & ~high == 0)
                visits += 1
                wanted &= wanted - 1
            first += popcount(branches)
    trie.visits += visits
    return best
