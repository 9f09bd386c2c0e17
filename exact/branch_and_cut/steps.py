"""Write a tree of branch and cut as steps: its facts, its branches, and each leaf's prices."""

import numpy as np

from exact.branch_and_cut.relaxation import LpNode
from exact.branch_and_cut.rows import RowPool
from exact.branch_and_cut.tree import LpTree
from mvc.compiled.arrays import Longs, Mask
from mvc.logbook.draft import line


def steps_of(tree: LpTree, names: Longs) -> bytes:
    """Return the certificate's steps that prove the bound of a branch-and-cut tree.

    Fact v, below the number of vertices, is that vertex alone. The pool's rows follow.
    """
    pool, divisor, count = tree.relaxation.pool, tree.relaxation.divisor, len(names)
    needed = np.zeros(count + pool.count, np.bool_)
    lines: list[bytes] = []
    waiting: list[LpNode | None] = [tree.root]
    while waiting:
        if (node := waiting.pop()) is None:
            lines.append(b"end\n")
        elif node.branch:
            vertex, within, without = node.branch
            lines.append(line("branch", [int(names[vertex])]))
            waiting += [without, None, within]
        else:
            facts = count + node.rows.astype(np.int64)
            needed[facts] = True
            terms = np.stack((node.prices, facts), axis=1).ravel().tolist()
            lines.append(line("price", [divisor, *terms]))
    return b"".join([*_derivations(pool, needed, names), *lines])


def _derivations(pool: RowPool, needed: Mask, names: Longs) -> list[bytes]:
    """Return the certificate's steps that derive these cuts, and all cuts that they rest on."""
    count, starts, lines = len(names), pool.derivation_starts, []
    for fact in reversed(range(len(needed))):
        if not needed[fact]:
            continue
        if (row := fact - count) < 0:
            lines.append(line("fact", [fact, int(names[fact])]))
        elif len(derivation := pool.derivations[starts[row] : starts[row + 1]]):
            needed[derivation] = True
            terms = np.stack((np.ones_like(derivation), derivation), axis=1).ravel().tolist()
            lines.append(line("cut", [fact, 2, *terms]))
        else:
            members = pool.members[pool.starts[row] : pool.starts[row + 1]]
            lines.append(line("fact", [fact, *names[members].tolist()]))
    return lines[::-1]
