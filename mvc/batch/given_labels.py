"""Check the labels that a data set brings, and compare them with what a batch finds."""

import contextlib
from collections.abc import Hashable
from typing import Any

from mvc.answers.outside import checked_answer
from mvc.errors import InvalidSolutionError, warn
from mvc.graph import Graph
from mvc.graph.check import CHECKS
from mvc.result import maximises


def value_of(label: list[Hashable], graph: Graph, problem: str) -> float | None:
    """Return the size or weight of a set's own label, or None with a warning if it is invalid."""
    try:
        return checked_answer(graph, problem, set(label), 0).value
    except InvalidSolutionError as error:
        cause = str(error).partition("; it is a vertex cover")[0]
    for other in CHECKS:
        with contextlib.suppress(InvalidSolutionError):
            checked_answer(graph, other, set(label), 0)
            cause += f"; it fits --problem {other}"
            break
    warn(f"the set's own label is no {problem.replace('-', ' ')}: {cause}")
    return None


def verdict(row: dict[str, Any]) -> str:
    """Say what a row shows of its given label: "proved", "beaten", "unproved" or "invalid"."""
    if (given := row["given_label"]["value"]) is None:
        return "invalid"
    if maximises(row["problem"]) and row["lower_bound"] > given:
        return "beaten"
    if not maximises(row["problem"]) and row["upper_bound"] < given:
        return "beaten"
    return "proved" if row["status"] == "optimal" else "unproved"
