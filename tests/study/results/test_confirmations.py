"""Independent confirmation: certificates, and the plain ILP."""

import os
from pathlib import Path

import networkx as nx
import pytest

import mvc
from tests.study.helpers import rows, said, stored

pytestmark = pytest.mark.confirmations
ONLY_PROOFS = {"algorithms": [], "figures": False, "jobs": 1}

# Each is run as a worker starts. This one makes the reductions take a vertex that they should not.
BROKEN_RULE = """
import numpy as np
from mvc.graph.core import from_edges
from mvc.reduce import kernel

sound = kernel.reduce_graph


def faulty(graph, *arguments, **keywords):
    tails, heads = graph.edge_ends()
    tails, heads = np.append(tails, 0), np.append(heads, graph.vertex_count - 1)
    return sound(from_edges(graph.vertex_count, tails, heads), *arguments, **keywords)


kernel.reduce_graph = faulty
"""
BROKEN_PROVER = """
from exact.certify import portfolio
from mvc.proof.draft import Proof

portfolio.prove = lambda it: it.sources.append(lambda: Proof(it.aim, (b"clique 1 1 3\\n",)))
"""
SLOW_CHECKER = """
import time
from mvc.proof import checker

checker.check = lambda *_: time.sleep(100)
"""


@pytest.fixture
def in_workers(tmp_path, monkeypatch):
    def plant(code):
        (tmp_path / "site").mkdir()
        guard = "import sys\nif 'single_run' in ' '.join(sys.orig_argv):\n"
        (tmp_path / "site" / "sitecustomize.py").write_text(f"{guard}    exec({code!r}, {{}})\n")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)

    return plant


def test_each_optimum_gets_a_certificate_that_can_be_checked_again(cli, graphs):
    words = ["--out", "out", "--algorithms", "greedy", "--seeds", 1, "--no-figures"]
    done = cli("study", graphs, *words, "--no-certificates")
    assert "confirm 1. Branch and bound, which shares our reductions, confirms 1" in said(done.out)
    table = Path("out/tables/optima.md").read_text()
    assert all(it in table for it in ("| reductions", "ilp (scip)", "same reductions: bnb"))
    assert not Path("out/certificates").exists()

    assert "2 with a checked certificate" in said(cli("study", *words, "--certificates").out)
    optima = rows("out/optima.csv")
    assert [row["confirmed_by"] for row in optima] == ["certificate", "certificate+ilp-plain"]
    for row in optima:
        file = Path("out", row["certificate_file"])
        verdict = mvc.check_certificate(graphs / f"{row['graph']}.gr", file)
        assert (row["certificate"], verdict.lower_bound) == ("checked", int(row["size"]))

    before = stored("out")
    file.unlink()
    cli("study", *words)
    assert file.exists()
    assert len(stored("out") - before) == 1


@pytest.mark.parametrize(
    ("certificates", "time_limit", "complaint"),
    [(True, 0, "certifying met a solution of 2"), (False, 60, "ilp-plain's cover of 2")],
)
def test_a_broken_reduction_is_a_disagreement(
    tmp_path, in_workers, certificates, time_limit, complaint
):
    in_workers(BROKEN_RULE)
    options = {"certificates": certificates, "time_limit": time_limit, **ONLY_PROOFS}
    with pytest.raises(mvc.SolverError, match=f"CROSS-CHECK FAILED.*{complaint}"):
        mvc.run_study({"path": nx.path_graph(5)}, out=tmp_path / "out", **options)
    row = mvc.open_study(tmp_path / "out").optima.iloc[0]
    assert (row.status, row.cross_check, row.confirmed_by) == ("disputed", "DISAGREES", None)


def test_a_rejected_certificate_is_a_disagreement(tmp_path, in_workers):
    in_workers(BROKEN_PROVER)
    with pytest.raises(mvc.SolverError, match=r"the certificate is rejected: line 6 .* no clique"):
        mvc.run_study({"path": nx.path_graph(5)}, out=tmp_path, time_limit=0, **ONLY_PROOFS)
    assert mvc.open_study(tmp_path).optima["certificate"].tolist() == ["rejected"]


def test_a_certificate_out_of_time_costs_nothing_else(tmp_path, in_workers):
    in_workers(SLOW_CHECKER)
    options = {"exact_time_limit": 1, "time_limit": 0, **ONLY_PROOFS}
    study = mvc.run_study({"path": nx.path_graph(5)}, out=tmp_path, **options)
    assert study.optima.loc[0, ["status", "certificate"]].tolist() == ["optimal", "out of time"]
    assert not study.runs["error"].any()
