"""The tables of the exact side: the optima, their proofs, and the exact solvers."""

from typing import Any

import pandas as pd

from mvc.report.findings import Findings
from mvc.report.proofs import proof_in_words, shared_with_proof
from mvc.report.table import Table, optimum, percent, seconds, shown, span

_SOLVERS = {
    "ilp": "ILP",
    "ilp-plain": "plain ILP",
    "bnb": "branch and bound",
    "branch-and-cut": "branch and cut",
    "bnb-plain": "plain branch and bound",
}


def proofs_table(findings: Findings) -> Table:
    rows = [
        [row.graph, _prover(row), seconds(row.seconds), _bnb_verdict(row), seconds(row.bnb_seconds)]
        for row in findings.in_order(findings.frames.optima)
    ]
    return Table(["graph", "proved by", "time (s)", "branch and bound", "time (s)"], rows, names=2)


def _prover(row: Any) -> str:
    return "not proved" if pd.isna(row.proof) else str(row.proof)


def _bnb_verdict(row: Any) -> str:
    if row.cross_check == "consistent":
        return span(shown(row.bnb_lower_bound), shown(row.bnb_upper_bound))
    return "same optimum" if row.cross_check == "confirmed" else str(row.cross_check)


def checks_table(findings: Findings) -> Table:
    """Return, for each graph, who agreed with the optimum, what they share, and the work."""
    optima, rows = {it.graph: it for it in findings.frames.optima.itertuples()}, []
    for row in findings.in_order(findings.frames.exact):
        known = optima[row.graph]
        is_proof = row.solver == known.proved_by
        verdict = _outcome(row) if is_proof or known.status != "optimal" else _agreement(row)
        shared = (
            "-" if pd.isna(known.proof) else shared_with_proof(row.solver, known, findings.problem)
        )
        rows.append(
            [row.graph, _solver(row), verdict, shared, shown(row.nodes), seconds(row.seconds)]
        )
    header = ["graph", "solver", "outcome", "shares with the proof", "nodes", "time (s)"]
    return Table(header, rows, names=4)


def _agreement(row: Any) -> str:
    if row.status == "feasible":
        return f"no proof: {span(shown(row.lower_bound), shown(row.upper_bound))}"
    return "agrees" if row.status == "optimal" else "failed"


def exact_table(findings: Findings) -> Table:
    header = ["graph", "solver", "outcome", "time (s)", "limit (s)", "lower bound", "upper bound"]
    rows = [
        [
            *(row.graph, _solver(row), _outcome(row), seconds(row.seconds), shown(row.time_limit)),
            *(shown(row.lower_bound), shown(row.upper_bound), percent(row.gap)),
        ]
        for row in findings.in_order(findings.frames.exact)
    ]
    return Table([*header, "gap"], rows, names=3)


def _solver(row: Any) -> str:
    name = str(_SOLVERS.get(row.solver, row.solver))
    return name if pd.isna(row.backend) else f"{name} ({row.backend.upper()})"


def _outcome(row: Any) -> str:
    if row.status != "optimal":
        return "failed" if row.status == "failed" else "no proof"
    words = proof_in_words(row.solver, row.method)
    if words in (_solver(row), row.solver) or pd.isna(row.method):
        return "proved"
    return f"proved by {row.method}{' alone' if row.method == 'reductions' else ''}"


def optima_table(findings: Findings) -> Table:
    any_known = bool(findings.best_known)
    header = ["graph", "vertices", "edges", "optimum", *["your best known"] * any_known]
    header += ["certificate", "proved by", "seconds", "bnb", "cross-check", "published"]
    rows = [
        [
            *(row.graph, shown(row.vertices), shown(row.edges), optimum(row)),
            *[_best_known(findings, row.graph)] * any_known,
            *(row.certificate, shown(row.proof), seconds(row.seconds)),
            span(shown(row.bnb_lower_bound), shown(row.bnb_upper_bound)),
            *(_cross_check(row), _published(findings, row), shown(row.edge_deletion_bound)),
        ]
        for row in findings.in_order(findings.frames.optima)
    ]
    return Table([*header, "edge deletion's bound"], rows)


def _published(findings: Findings, row: Any) -> str:
    is_planted = pd.notna(row.published) and row.graph in findings.origins
    return shown(row.published) + (" (planted)" if is_planted else "")


def _best_known(findings: Findings, graph: str) -> str:
    if not (entry := findings.best_known.get(graph)):
        return "-"
    return shown(entry.value) + (
        " (wrong)" if entry.refuted else (" (beaten)" if entry.winner else "")
    )


def _cross_check(row: Any) -> str:
    if pd.notna(row.confirmed_by):
        return f"independent: {row.confirmed_by.replace('+', ', ')}"
    return "same reductions: bnb" if row.cross_check == "confirmed" else str(row.cross_check)
