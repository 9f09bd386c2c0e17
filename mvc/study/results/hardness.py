"""The hardness parameter of a study's graphs (Ebadi and others, Science 2022)."""

import math
from typing import Any

from mvc.api.solving import count
from mvc.errors import IncompleteError
from mvc.graph import Graph
from mvc.result import maximising_twin


def hardness_row(graph: Graph, problem: str, time_limit: float) -> dict[str, Any]:
    """Return the numbers of optima and of solutions that are one worse, and the parameter.

    It is D(k - 1) / (k D(k)), where D counts the independent sets or cliques of a size, and k is
    the largest. It grows with the share of the near solutions that lead to no optimum.
    """
    sets = maximising_twin(problem)
    try:
        (size, optima), *near = count(graph, problem=sets, within=1, time_limit=time_limit).counts
    except IncompleteError:
        return {"optima": None, "one_worse": None, "hardness": math.nan}
    one_worse = near[0][1] if near else 0
    hardness = one_worse / (size * optima) if size else math.nan
    return {"optima": optima, "one_worse": one_worse, "hardness": hardness}
