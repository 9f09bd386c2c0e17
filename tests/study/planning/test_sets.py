"""A study keeps its sets apart, and scores each."""

import json
import math
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import mvc
from mvc.report.table import share
from tests.helpers import labelled_edges, pace_text
from tests.study.helpers import PATH, QUICK

PLAIN = {**QUICK, "cross_checks": False, "prover": "auto"}


def all_but_one(graph):
    return list(graph)[1:]


def test_two_sets_with_the_same_file_names_are_both_kept_and_scored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, make in (("stars/test", nx.star_graph), ("cliques/test", nx.complete_graph)):
        Path(folder).mkdir(parents=True)
        for size in (3, 5):
            Path(folder, f"g{size}.gr").write_text(pace_text(make(size)))
    for folder in ("stars/test", "cliques/test") * 2:
        study = mvc.run_study(folder, out="out", algorithms=[all_but_one], **PLAIN)
    assert study.optima["graph"].tolist() == ["g3", "g5", "cliques/test/g3", "cliques/test/g5"]
    columns = ["set", "graphs", "proved", "mean_value", "mean_error", "success_rate"]
    assert study.sets[columns].to_numpy().tolist() == [
        ["test", 2, 1, 4, 3, 0],
        ["cliques/test", 2, 1, 3, 0, 1],
    ]
    assert labelled_edges(study.graph("g3")) == labelled_edges(mvc.read("stars/test/g3.gr"))
    assert "mean error" not in Path("out/tables/ranking.md").read_text()


def test_a_sampler_gets_its_time_to_solution_and_no_time_that_it_did_not_give(tmp_path):
    shots = [{"graph": "path", "solution": [1, 3] if at < 2 else [0, 2, 4]} for at in range(200)]
    for name, more in (("timed", {"seconds": 0.5}), ("bare", {})):
        (tmp_path / f"{name}.jsonl").write_text(
            "".join(json.dumps(it | more) + "\n" for it in shots)
        )
    external = [tmp_path / "timed.jsonl", tmp_path / "bare.jsonl"]
    study = mvc.run_study(PATH, out=tmp_path / "out", algorithms=[], external=external, **PLAIN)
    timed, bare = study.summary.itertuples()
    assert timed.time_to_solution == pytest.approx(0.5 * math.log(0.01) / math.log(0.99))
    assert (math.isnan(bare.time_to_solution), math.isnan(bare.mean_time_to_best)) == (True, True)
    with pytest.raises(mvc.InputError, match=r"absent\.npz is missing"):
        mvc.run_study(out=tmp_path / "out", external=[tmp_path / "absent.npz"])


def test_small_shares_keep_their_digits():
    assert list(map(share, (0, 0.0038, 0.05, 0.5, 0.9962, 1))) == [
        "0%",
        "0.38%",
        "5.0%",
        "50%",
        "99.62%",
        "100%",
    ]


def test_repair_extends_a_valid_sample_as_it_does_a_broken_one(tmp_path):
    (tmp_path / "a.jsonl").write_text(
        "".join(json.dumps({"graph": "path", "solution": it}) + "\n" for it in ([4], [3, 4]))
    )
    study = mvc.run_study(
        PATH,
        out=tmp_path / "out",
        problem="independent-set",
        algorithms=[],
        external=[tmp_path / "a.jsonl"],
        repair=True,
        **PLAIN,
    )
    assert study.runs[["size", "valid_as_given"]].to_numpy().tolist() == [[3, True], [3, False]]


def test_runs_without_a_core_are_remarked(cli, saved):
    saved(
        "import time\ndef solve(graph):\n    time.sleep(0.55)\n    return list(graph)\n", "idle.py"
    )
    words = "--algorithms", "idle:solve", "--seeds", 2, "--no-figures", "--no-cross-checks"
    assert "of a core" in " ".join(cli("study", "gnp[n=5]", "--out", "out", *words).out.split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.slow
def test_every_table_fits_a_page(tmp_path):
    graphs = ["gnp[n=9-14,p=0.25-0.35,count=25]", "unit-disk[n=12,radius=0.333333,count=25]"]
    algorithms = "fastvc[sample_size=5|50,reduce],edge-deletion,sa,greedy"
    mvc.run_study(graphs, out=tmp_path, algorithms=algorithms, **{**PLAIN, "max_steps": 9})
    body = "".join(rf"\input{{tables/{it.stem}}}\par " for it in tmp_path.glob("tables/*.tex"))
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, text=True)
    assert "Overfull" not in log
