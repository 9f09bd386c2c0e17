"""The rows and columns of a study's frames. New columns go last, so the old keep their places."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from mvc.report.proofs import proof_in_words
from mvc.report.statistics import relative_error
from mvc.request.registry import BACKENDS
from mvc.result import maximises
from mvc.study.planning.plan import CERTIFICATE, CROSS_CHECK, OWN_SEARCH, PLAIN_ILP, GraphFacts
from mvc.study.record import Record
from mvc.study.results.confirmations import backend_of, certificate_of, unreduced_runs
from mvc.study.results.truth import Truth

RUN_COLUMNS = (
    "graph algorithm seed status size weight lower_bound relative_error time_to_best seconds steps "
    "error trace upper_bound late output valid_as_given cpu_seconds"
)
SUMMARY_COLUMNS = (
    "graph algorithm runs mean_size mean_time_to_best mean_relative_error mean_weight failed "
    "error_to_best error_to_bound error_ci_low error_ci_high success_rate success_ci_low "
    "success_ci_high error_to_published late missing error_to_best_known valid_as_given "
    "runs_to_solution time_to_solution"
)
EXACT_COLUMNS = (
    "graph solver backend status method seconds time_limit lower_bound upper_bound gap error nodes"
)
_OTHER_THAN_NUMBERS = (
    *("graph", "algorithm", "error", "proved_by", "method", "trace", "output"),
    *("confirmed_by", "certificate_file", "proof", "solver", "backend", "set"),
)


def optimum_row(
    graph: str,
    facts: GraphFacts,
    truth: Truth,
    runs: Sequence[Record],
    records: Sequence[Record],
    problem: str,
) -> dict[str, Any]:
    """Return a graph's row of `optima.csv`.

    `runs` are those that the study scores, and `records` all that it has of the graph.
    """
    proof = truth.proof if truth.is_proved else None
    own = next((it for it in runs if it.algorithm == CROSS_CHECK and not it.error), None)
    matchings = [
        bound
        for it in runs
        if it.algorithm == "edge-deletion" and (bound := it.proved_bound(problem)) is not None
    ]
    verdict = "not run" if own is None else "confirmed" if own.status == "optimal" else "consistent"
    lower, upper = (truth.value, truth.bound) if maximises(problem) else (truth.bound, truth.value)
    return {
        "graph": graph,
        "size": truth.best and truth.best.size,
        "lower_bound": lower,
        "status": "disputed" if truth.disagreements else "optimal" if proof else "feasible",
        "proved_by": proof and proof.algorithm,
        "seconds": proof and proof.seconds,
        "weight": truth.value if facts.weighted else None,
        "method": proof and proof.method,
        "cross_check": "DISAGREES" if truth.disagreements else verdict,
        "bnb_lower_bound": own and own.lower_bound,
        "bnb_upper_bound": own and own.upper_bound,
        "published": facts.published,
        "edge_deletion_bound": (min if maximises(problem) else max)(matchings, default=None),
        "vertices": facts.vertices,
        "edges": facts.edges,
        "upper_bound": upper,
        **_confirmation(truth, records, problem),
        "proof": proof and proof_in_words(proof.algorithm, proof.method),
        "bnb_seconds": own and own.seconds,
        "best_known": facts.best_known,
        "set": facts.set_name,
    }


def _confirmation(truth: Truth, records: Sequence[Record], problem: str) -> dict[str, Any]:
    """Return what confirms the optimum independently."""
    state, file = certificate_of(records)
    confirmers = [CERTIFICATE] if state == "checked" else []
    # For cliques, even the plain ILP relies on our bounds for the neighbourhoods.
    for solver in () if problem == "clique" else (PLAIN_ILP, OWN_SEARCH):
        if any(it.status == "optimal" for it in unreduced_runs(records, solver)):
            confirmers.append(solver)
    return {
        "confirmed_by": "+".join(confirmers) if truth.is_proved and confirmers else None,
        "certificate": state,
        "certificate_file": file,
    }


def exact_rows(
    graph: str, runs: Sequence[Record], records: Sequence[Record]
) -> Iterator[dict[str, Any]]:
    """Yield a graph's rows of `exact.csv`.

    Of several runs of one solver and back end, one that proved counts, or else the longest.
    """
    by_solver = {
        "ilp": [it for it in records if it.algorithm == "ilp"],
        "auto": [it for it in records if it.algorithm == "auto"],
        PLAIN_ILP: unreduced_runs(records, PLAIN_ILP),
        CROSS_CHECK: [it for it in runs if it.algorithm == CROSS_CHECK][:1],
        OWN_SEARCH: unreduced_runs(records, OWN_SEARCH),
        "bnb-plain": unreduced_runs(runs, "bnb-plain"),
    }
    for solver, its_runs in by_solver.items():
        for backend in sorted(set(map(backend_of, its_runs)), key=(*BACKENDS, None).index):
            alike = [it for it in its_runs if backend_of(it) == backend]
            longest = max(alike, key=lambda it: (not it.error, it.time_limit))
            run = next((it for it in alike if it.status == "optimal"), longest)
            lower, upper = run.lower_bound, run.upper_bound
            gap = None if lower is None or upper is None else (upper - lower) / (upper or 1)
            names = {"graph": graph, "solver": solver, "backend": backend}
            more = {"time_limit": run.time_limit, "gap": gap, "nodes": run.evidence.get("nodes")}
            yield {**vars(run), **names, **more}


def run_row(record: Record, facts: GraphFacts, truth: Truth, problem: str) -> dict[str, Any]:
    scored = record.in_time(problem, facts.weighted)
    error = math.nan
    if scored.value is not None and truth.is_proved:
        error = relative_error(scored.value, truth.value, maximises(problem))
    return {
        **vars(scored),
        "weight": scored.value if facts.weighted else None,
        "time_to_best": scored.trace[-1][0] if scored.trace and record.is_timed else math.nan,
        "relative_error": error,
        "late": record.is_late,
        "cpu_seconds": record.evidence.get("cpu_seconds"),
        "valid_as_given": record.evidence.get("valid_as_given"),
    }


def as_frame(rows: list[dict[str, Any]], columns: str = "") -> pd.DataFrame:
    """Return rows as a frame, in which whole numbers stay whole beside missing ones."""
    frame = pd.DataFrame(rows, columns=columns.split() or None, dtype=object)
    for name, column in frame.items():
        present = column.dropna()
        if name == "late":
            frame[name] = column.astype(bool)
        elif name == "valid_as_given":
            frame[name] = column.astype("boolean")
        elif name not in _OTHER_THAN_NUMBERS and all(isinstance(it, int | float) for it in present):
            whole = len(present) and all(isinstance(each, int) for each in present)
            if not whole or max(map(abs, present)) < 2**63:  # larger ones stay Python's own
                frame[name] = column.astype("Int64" if whole else float)
    return frame
