import json
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import mvc
from exact.search.scheduler import Scheduler
from mvc.reduce.kernel import unreduced
from mvc.solving.checkpoint_file import decode
from tests.helpers import MVC, SOLVERS, hard_graph, pace_text, random_case, wait_for

FORMAT_1 = Path(__file__).with_name("format-1.checkpoint")


def in_pieces(graph, path, solve=mvc.solve, steps=300, **keywords):
    """Solve in many short runs. Return the last result, and how many there were."""
    for runs in range(1, 400):
        result = solve(graph, checkpoint=path, max_steps=steps, seed=runs, **keywords)
        if result.status == "optimal":
            return result, runs
    raise AssertionError("the runs add up to no proof")


@pytest.fixture(autouse=True)
def _keep_everything(monkeypatch):
    monkeypatch.setattr("mvc.runtime.subproblem._WORTH_KEEPING", 0)
    monkeypatch.setattr("mvc.solving.engine.MOST_SMALL", 0)


@pytest.mark.parametrize(
    ("algorithm", "size", "steps"),
    [("bnb", 100, 600), ("branch-and-cut", 50, 4)],
)
@pytest.mark.parametrize("is_weighted", [False, True])
def test_runs_that_are_too_short_alone_add_up_to_a_proof(
    tmp_path, algorithm, size, steps, is_weighted
):
    graph = nx.random_regular_graph(12, size, seed=1)
    weight = {it: 50 + it % 7 for it in graph} if is_weighted else None
    best = mvc.solve(graph, weight=weight)
    given = {"algorithm": algorithm, "weight": weight, "initial": best}
    result, runs = in_pieces(graph, tmp_path / "saved", steps=steps, **given)
    assert result.upper_bound == best.upper_bound
    assert runs > 1


@pytest.mark.parametrize("problem", SOLVERS)
def test_every_question_can_be_resumed(tmp_path, problem):
    for seed in range(0, 45, 3):
        case = random_case(problem, seed)
        if case.best is not None:
            path = tmp_path / str(seed)
            SOLVERS[problem](case.network, checkpoint=path, max_steps=seed % 5, **case.keywords)
            result = SOLVERS[problem](case.network, checkpoint=path, threads=2, **case.keywords)
            assert result.status == "optimal"
            assert case.values[frozenset(result.solution)] == case.best


def test_a_sparse_graphs_cliques_go_on_from_their_neighbourhoods(tmp_path):
    graph = nx.gnp_random_graph(500, 0.14, seed=1)
    result, _ = in_pieces(graph, tmp_path / "saved", mvc.maximum_clique, steps=50)
    assert result.size == nx.max_weight_clique(graph, None)[1]


def test_a_finished_solve_is_not_done_again(tmp_path, monkeypatch):
    graph = nx.random_regular_graph(12, 90, seed=1)
    first = mvc.solve(graph, checkpoint=tmp_path / "saved")
    monkeypatch.delattr(Scheduler, "take_turn")
    again = mvc.solve(graph, checkpoint=tmp_path / "saved")
    assert (again.status, again.cover, again.proved_by) == ("optimal", first.cover, first.proved_by)


def test_work_on_one_kernel_never_reaches_another(tmp_path, monkeypatch):
    graph, path = nx.random_regular_graph(12, 120, seed=2), tmp_path / "saved"
    graph.add_edges_from((120 + it // 2, it) for it in range(6))
    optimum = mvc.solve(graph, "bnb").size
    mvc.solve(graph, "bnb", checkpoint=path, max_steps=600)
    before = set(decode(path.read_bytes())[1])
    monkeypatch.setattr(
        "heuristics.start._ReductionsBesideSearch.finish", lambda it: unreduced(it.run.graph)
    )
    mvc.solve(graph, "bnb", checkpoint=path, max_steps=600)
    assert before < set(decode(path.read_bytes())[1])
    assert mvc.solve(graph, "bnb", checkpoint=path).lower_bound == optimum


def test_a_killed_process_goes_on_with_other_threads(saved, cli, tmp_path):
    path, file = saved(pace_text(hard_graph()), "hard.gr"), tmp_path / "saved"
    words = ["solve", path, "--checkpoint", file, "--json"]

    def saved_work():
        works = decode(file.read_bytes())[1] if file.exists() else {}
        return any(len(it.subproblems) > 1 for it in works.values()) and works

    with subprocess.Popen([*MVC, *words, "--checkpoint-every", "0.1", "--threads", "2"]) as process:
        wait_for(saved_work)
        process.kill()
    answer = saved_work()["answer"]
    result = json.loads(cli(*words, "--threads", 1, "--max-steps", 0).out)
    assert result["lower_bound"] >= answer.floor > 300
    assert result["size"] <= sum(int(word).bit_count() for word in answer.cover)


def flipped(content):
    return content[:-9] + bytes([content[-9] ^ 1]) + content[-8:]


@pytest.mark.parametrize(
    ("change", "keywords", "cause"),
    [
        (lambda it: it[:-1], {}, "damaged or cut short"),
        (flipped, {}, "damaged or cut short"),
        (lambda _: b"", {}, "it is empty"),
        (lambda _: b"my notes", {}, "it is no checkpoint"),
        (lambda it: it.replace(b"checkpoint 1", b"checkpoint 9"), {}, "format 9"),
        (bytes, {"graph": nx.cycle_graph(10)}, "another graph"),
        (bytes, {"weight": range(1, 11)}, "other weights"),
        (bytes, {"include": [0]}, "other vertices to include"),
        (bytes, {"solve": mvc.maximum_clique}, "another problem"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(tmp_path, change, keywords, cause):
    path, given = tmp_path / "saved", {"graph": nx.petersen_graph(), **keywords}
    mvc.solve(nx.petersen_graph(), checkpoint=path)
    path.write_bytes(content := change(path.read_bytes()))
    solve = given.pop("solve", mvc.solve)
    with pytest.raises(mvc.InputError, match=cause):
        solve(checkpoint=path, **given)
    assert path.read_bytes() == content


def test_a_checkpoint_cannot_replace_another_file_of_the_solve(cli, saved):
    graph = saved("1 2\n")
    for other in (["--checkpoint", graph], ["--checkpoint", "both", "--output", "both"]):
        assert cli("solve", graph, *other).status == 2
    assert graph.read_text() == "1 2\n"


def test_format_1_still_resumes(tmp_path):
    """It holds open work of both searches and of branch and cut."""
    graph = nx.circulant_graph(90, [1, 4, 9, 16, 25, 36])
    graph.remove_edges_from((it, it + 1) for it in (0, 7, 30))
    path, works = tmp_path / "saved", decode(FORMAT_1.read_bytes())[1]
    with_work = {key[65:] for key, work in works.items() if len(work.subproblems) > 1}
    assert with_work == {"dense search", "sparse search", "branch and cut"}
    optimum = mvc.solve(graph).size
    for algorithm in ("bnb", "branch-and-cut"):
        path.write_bytes(FORMAT_1.read_bytes())
        result = mvc.solve(graph, algorithm, checkpoint=path)
        assert (result.size, result.status) == (optimum, "optimal")


def test_a_resumed_solve_says_so_and_info_knows_its_checkpoint(cli):
    words = "solve", "gnp[n=300,p=0.1]", "--time-limit", 0.1, "--checkpoint", "saved"
    assert ("resumed" in cli(*words).out, "resumed" in cli(*words).out) == (False, True)
    facts = json.loads(cli("info", "saved", "--json").out)
    assert (facts["format"], facts["problem"], facts["vertices"]) == ("checkpoint", "cover", 300)
    assert facts["seconds"] >= 0.2
