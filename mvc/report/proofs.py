"""Say where each optimum came from, and what the cross-check showed."""

import re
from collections import defaultdict
from typing import Any

import pandas as pd

from mvc.report.wording import listed

_NO_SEARCH = ("reductions", "trivial")


def proof_in_words(solver: str, method: Any) -> str:
    """Say what proved an optimum. The solver that was asked is not always what did the work."""
    if not isinstance(method, str):
        return "ILP" if solver == "ilp" else solver
    if solver == "ilp" and method in _NO_SEARCH:
        return "reductions alone" if method == "reductions" else "no edges to cover"
    if (used := re.search(r"ilp(-plain)? \((.*?)\)", method)) and solver.startswith("ilp"):
        return f"{'plain ' if used[1] else ''}ILP ({used[2].upper()})"
    if solver == "ilp":
        return f"ILP run, closed by {method}"
    return solver if method == solver else f"{solver} ({method})"


def sources(optima: pd.DataFrame, exact: pd.DataFrame) -> str:
    """Say what proved how many optima, and in what time."""
    tried_by_ilp = set(exact["graph"][exact["solver"] == "ilp"])
    seconds: dict[str, list[float]] = defaultdict(list)
    for row in optima[optima["status"] == "optimal"].itertuples():
        seconds[_source(row, row.graph in tried_by_ilp)].append(row.seconds)
    sentences = [
        source.format(len(times)) + (f", in {_duration(sum(times))}." if sum(times) > 0 else ".")
        for source, times in sorted(seconds.items(), key=lambda it: not it[0].startswith("The ILP"))
    ]
    return " ".join(sentences)


def _source(row: Any, after_ilp: bool) -> str:
    """Return a sentence with a gap for the number of graphs."""
    if row.proved_by != "ilp":
        name = row.proved_by.replace("{", "{{").replace("}", "}}")
        return (
            f"{'Where the ILP gave no proof, ' if after_ilp else 'The solver '}{name} proved {{}}"
        )
    if row.method in _NO_SEARCH:
        return "Reductions alone proved {} and left the ILP nothing to do"
    if isinstance(row.method, str) and "ilp" not in row.method:
        return "In the ILP's run, a bound of mvc's own proved {}"
    return f"The {row.proof} proved {{}}"


def _duration(seconds: float) -> str:
    return f"{seconds:.2g} s" if 0.001 <= seconds < 10 else f"{seconds:.{3 * (seconds < 1)}f} s"


def cross_checks(exact: pd.DataFrame) -> str:
    """Say how often our own searches agree, and how much that shows."""
    sentences = []
    for solver, who in (
        ("branch-and-cut", "Our branch and cut, on the graph as given,"),
        ("bnb", "The cross-check by branch and bound, which shares the reductions,"),
    ):
        runs = exact[(exact["solver"] == solver) & (exact["status"] != "failed")]
        same = runs[runs["status"] == "optimal"]
        idle, fitting = (same["nodes"] == 0).sum(), len(runs) - len(same)
        findings, unsearched = [], f" ({idle} with no search)" if idle else ""
        if len(same):
            findings.append(f"proves the same optimum on {len(same)}{unsearched}")
        if fitting:
            findings.append(f"ends without a proof on {fitting}, with bounds that fit")
        if findings:
            sentences.append(f"{who} {listed(findings)}.")
    return " ".join(sentences)


def shared_with_proof(solver: str, optimum: Any, problem: str) -> str:
    """Name what a solver shares with an optimum's proof, where one fault would mislead both."""
    if solver == optimum.proved_by:
        return "it is the proof"
    reducing, method = ("ilp", "auto", "bnb"), str(optimum.method)
    shared = {
        "reductions": solver in reducing and optimum.proved_by in reducing,
        "search": {"bnb": "bnb", "branch-and-cut": "clique-lp"}.get(solver) in method.split("+"),
        "ILP library": solver.startswith("ilp") and "ilp" in method,
        "neighbourhood bounds": problem == "clique",
    }
    return ", ".join(name for name, is_shared in shared.items() if is_shared) or "nothing"
