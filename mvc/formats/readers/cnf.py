"""DIMACS CNF, as a graph whose largest independent set has a literal of each clause it satisfies.

There is a vertex for each literal of each clause, numbered from 1 in the file's order. It is joined
to the others of its clause, and to each of its negations.
"""

import re
from collections.abc import Callable

import numpy as np

from mvc.compiled.arrays import Array, Longs
from mvc.formats.parsed import Parsed
from mvc.formats.text.decoded import Text
from mvc.graph.core import from_edges

_PROBLEM = re.compile(rb"(?mi)^[ \t]*p\s+cnf\s+(\d{1,18})\s+(\d{1,18})[ \t\r]*$")
_END = re.compile(rb"(?m)^[ \t]*%")  # SATLIB's files go on with a 0 that is no clause
_COMMENT = re.compile(rb"(?m)^[ \t]*[cC].*")
_NO_LITERAL = re.compile(rb"(?<!\S)(?!-?\d{1,18}(?!\S))\S+")


def read_cnf(text: Text) -> Parsed:
    if not (problem := _PROBLEM.search(text.data, text.start)):
        raise text.error("there is no line `p cnf variables clauses`; see --format")
    end = _END.search(text.data, problem.end())
    body = text.data[problem.end() : end.start() if end else None]
    body = _COMMENT.sub(lambda comment: b" " * len(comment[0]), body)
    if odd := _NO_LITERAL.search(body):
        cause = f"{odd[0].decode()[:40]!r} is no literal"
        raise text.error(cause, problem.end() + odd.start())
    numbers = np.array(body.split(), np.int64)
    clause_of = np.cumsum(numbers == 0)[numbers != 0]
    literals, variables, declared = numbers[numbers != 0], int(problem[1]), int(problem[2])
    if (closed := int((numbers == 0).sum())) < declared:
        text.cut_short(f"it has {closed} whole clauses of {declared}")
    if len(literals) and abs(literals).max() > variables:
        raise text.error(f"the variable {abs(literals).max()} is outside the declared {variables}")
    if (filled := len(set(clause_of.tolist()))) != declared:
        text.warn(f"the header declares {declared} clauses, but {filled} have a literal")
    text.check_size(len(literals))
    text.facts["clauses"] = str(filled)
    tails, heads = formula_edges(literals, clause_of, text.check_size).T
    return Parsed(from_edges(len(literals), tails, heads, range(1, len(literals) + 1)))


def formula_edges(
    literals: Longs, clause_of: Longs, check_size: Callable[[int, int], None] = lambda *_: None
) -> Array:
    """Return the edges among a formula's literals. `check_size` may refuse their number."""
    edges = []
    for keys, wanted in ((clause_of, clause_of), (literals, -literals)):
        order = np.argsort(keys)
        starts, ends = (keys[order].searchsorted(wanted, side) for side in ("left", "right"))
        check_size(0, int((counts := ends - starts).sum() - len(keys)) // 2)
        tails = np.repeat(np.arange(len(keys)), counts)
        heads = order[np.arange(len(tails)) + np.repeat(ends - np.cumsum(counts), counts)]
        edges.append(np.stack((tails, heads), axis=1)[tails < heads])
    return np.concatenate(edges)
