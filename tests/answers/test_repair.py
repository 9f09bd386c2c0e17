"""Scores and broken answers become solutions, alone and in a study."""

import json

import networkx as nx
import numpy as np
import pytest

import mvc
from tests.helpers import all_solutions, small_graph

ONLY_IMPORTS = {"algorithms": [], "prover": "auto", "cross_checks": False, "certificates": False}


@pytest.mark.parametrize("problem", ["cover", "independent-set", "clique"])
def test_a_repair_is_the_first_solution_in_the_order_of_the_scores(problem):
    for seed in range(60):
        graph, rng = small_graph(seed, most=8), np.random.default_rng(seed)
        solutions, scores = all_solutions(graph, problem), rng.normal(size=len(graph))
        sign = -1 if problem == "cover" else 1
        order = np.argsort(-sign * scores)
        first = max(solutions, key=lambda it: [sign * (vertex in it) for vertex in order])
        for answer in (scores, dict(enumerate(scores))):
            assert set(mvc.repair(graph, answer, problem=problem)) == first
        sample = set(np.flatnonzero(scores > 0).tolist())
        mended = frozenset(mvc.repair(graph, sample, problem=problem))
        assert mended == sample if frozenset(sample) in solutions else mended in solutions


def test_scores_must_fit_the_graph():
    for scores, cause in (
        ([0.5, 0.2], "2 scores for 3"),
        ([0.5, np.nan, 0.1], "score of 1 is NaN"),
    ):
        with pytest.raises(mvc.InputError, match=cause):
            mvc.repair(nx.path_graph(3), scores)


def test_a_study_repairs_only_when_asked_and_says_what_was_valid(tmp_path):
    graphs = {"path": nx.path_graph(4), "star": nx.star_graph(3)}
    np.savez(tmp_path / "net.npz", path=[[0, 1, 1, 0], [0, 1, 0, 0]], star=[0.9, 0.1, 0.2, 0.3])
    rows = [
        {"graph": "path", "cover": [0, 1, 2], "seconds": 0.5},
        {"graph": "star.gr", "solution": {"0": 1}},
    ]
    (tmp_path / "rows.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    files = [tmp_path / "net.npz", tmp_path / "rows.jsonl"]
    study = mvc.run_study(
        graphs, out=tmp_path / "out", external=files, figures=False, **ONLY_IMPORTS
    )
    runs = study.runs.set_index(["algorithm", "graph", "seed"])
    assert runs["size"].fillna(0).to_dict() == {
        **{("net", "path", 1): 2, ("net", "path", 2): 0, ("net", "star", 1): 0},
        **{("rows", "path", 1): 3, ("rows", "star", 1): 1},
    }
    assert "--repair" in runs["error"]["net", "star", 1]
    assert runs["time_to_best"]["rows", "path", 1] == 0.5

    study = mvc.run_study(out=tmp_path / "out", external=files[0], repair=True, figures=False)
    row = study.ranking.set_index("algorithm").loc["net+repair"]
    assert (row.mean_error, row.valid_as_given, row.failed) == (0, pytest.approx(1 / 3), 0)
    assert "valid as given" in (tmp_path / "out" / "report.html").read_text()
