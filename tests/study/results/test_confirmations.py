"""Independent confirmation: certificates, and the plain ILP."""

import os
import re
import sys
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

sound = kernel.reduce_in_steps


def faulty(graph, *arguments, **keywords):
    tails, heads = graph.edge_ends()
    tails, heads = np.append(tails, 0), np.append(heads, graph.vertex_count - 1)
    return sound(from_edges(graph.vertex_count, tails, heads), *arguments, **keywords)


kernel.reduce_in_steps = faulty
from heuristics import start

start.completed = lambda graph, vertices: np.ones_like(vertices)  # or the first cover would tell
"""
BROKEN_PROVER = """
from exact.portfolio import auto

auto.solve_with_log = lambda run: run.prove(run.aim, "faith", [b"clique 1 1 3\\n"])
"""
COUNT_WORKERS = """
from mvc.runtime.child import Child

start = Child.__init__
Child.__init__ = lambda *given: (open("log", "a").write("x"), start(*given))[1]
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
        guard = "import sys\nif 'jobs.worker' in ' '.join(sys.orig_argv):\n"
        (tmp_path / "site" / "sitecustomize.py").write_text(f"{guard}    exec({code!r}, {{}})\n")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)

    return plant


def test_each_optimum_gets_a_certificate_that_can_be_checked_again(cli, graphs):
    words = ["--out", "out", "--algorithms", "greedy", "--seeds", 1, "--no-figures"]
    done = cli("study", graphs, *words, "--no-certificates")
    text = said(done.out + Path("out/report.html").read_text())
    assert "2 of 2 optima are proved, 2 with independent confirmation." in done.out
    assert re.search(
        r"The ILP \(SCIP\) proved 1, in [\d.]+ s\. Reductions alone proved 1 and", text
    )
    assert re.search(r"dense ILP \(SCIP\) [\d.]+ same optimum .* tree_a reductions alone", text)
    assert "proves the same optimum on 2" in text
    assert "Independent checks confirm 2." in text
    assert [(row["solver"], row["method"], row["gap"]) for row in rows("out/exact.csv")[4:]] == [
        ("ilp", "reductions", "0.0"),
        ("ilp-plain", "ilp-plain (scip)", "0.0"),
        ("bnb", "reductions", "0.0"),
        ("branch-and-cut", "clique-lp", "0.0"),
    ]
    assert not Path("out/certificates").exists()

    cli("study", *words, "--certificates")
    assert "2 with a checked certificate" in said(Path("out/report.html").read_text())
    optima = rows("out/optima.csv")
    assert [row["confirmed_by"] for row in optima] == ["certificate+ilp-plain+branch-and-cut"] * 2
    assert [row["proof"] for row in optima] == ["ILP (SCIP)", "reductions alone"]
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
    [(True, 0, "the certificate is rejected"), (False, 60, "ilp-plain's cover of 2")],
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
    assert "| path | disputed |" in (tmp_path / "out" / "tables" / "errors.md").read_text()


def test_back_ends_are_compared(tmp_path):
    options = {"out": tmp_path, "certificates": False, **ONLY_PROOFS}
    study = mvc.run_study({"g": nx.petersen_graph()}, backend=["cbc", "cp-sat"], **options)
    assert study.exact[["solver", "backend"]].fillna("").to_numpy().tolist() == [
        *([solver, backend] for solver in ("ilp", "ilp-plain") for backend in ("cp-sat", "cbc")),
        ["bnb", ""],
        ["branch-and-cut", ""],
    ]
    assert set(study.exact["lower_bound"]) == set(study.exact["upper_bound"]) == {6}
    assert "| g | plain ILP (CBC) | proved |" in (tmp_path / "tables" / "exact.md").read_text()
    before = stored(tmp_path)
    mvc.run_study(exact_time_limit=99, **options)
    assert stored(tmp_path) == before
    with pytest.raises(mvc.InputError, match="one of scip, cp-sat, cbc, not 'gurobi'"):
        mvc.run_study(backend="scip,gurobi", **options)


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


def test_the_portfolio_alone_finds_the_optima_if_asked(cli, graphs):
    words = "--out", "out", "--algorithms", "", "--no-figures"
    done = cli(
        "study", graphs, *words, "--prover", "auto", "--no-cross-checks", "--no-certificates"
    )
    assert [row["solver"] for row in rows("out/exact.csv")] == ["auto"] * 2
    assert ("ILP" in done.out, len(stored("out"))) == (False, 2)
    assert cli("report", "out").status == 0

    cli("study", *words, "--cross-checks")
    checks = Path("out/tables/checks.md").read_text()
    assert "| tree\\_a | branch and bound | agrees | reductions | 0 |" in checks
    assert re.search(r"\| dense \| branch and cut \| agrees \| nothing \| [1-9]", checks)


def test_one_ilp_worker_serves_a_study_and_a_slow_one_is_remarked_once(
    cli, in_workers, monkeypatch
):
    in_workers(COUNT_WORKERS)
    monkeypatch.setattr("mvc.study.running.run_queue._PATIENCE", 0)
    words = (
        "--algorithms",
        "",
        "--no-cross-checks",
        "--no-certificates",
        "--no-figures",
        "--jobs",
        1,
    )
    done = cli("study", "--generate", "gnp[n=40,p=0.3,count=4]", "--out", "out", *words)
    assert [row["proof"] for row in rows("out/optima.csv")] == ["ILP (SCIP)"] * 4
    assert (Path("log").read_text(), done.err.count("--prover auto")) == ("x", 1)


def test_a_solver_that_is_declared_exact_contradicts_until_it_is_mended(cli, saved):
    saved("def solve(graph):\n    return set(graph)\n", "mine.py")
    saved("print('2\\n1,2')", "both.py")
    study = "study", "--out", "out", "--no-figures", "--no-certificates", "--no-cross-checks"
    program = "--program", f"theirs[exact]={sys.executable} both.py"
    done = cli(*study, saved("1 2\n"), "--algorithms=mine:solve[exact]", *program, "--prover=auto")
    assert done.status == 3
    assert [it.count("is declared exact") for it in mvc.open_study("out").disagreements] == [1, 1]
    saved("def solve(graph):\n    return {1}\n", "mine.py")
    saved("print('1\\n2')", "both.py")
    assert cli(*study).status == 0
