"""Many graphs, from Python and into a file that resumes."""

import gzip
import itertools
import json
import random
import subprocess
import time
from pathlib import Path

import networkx as nx
import pytest

import mvc
from mvc.jobs.executors import executor_for
from tests.helpers import MVC, all_solutions, hard_graph, pace_text, run_mvc, small_graph, wait_for
from tests.study.helpers import LOOPBACK


def rows(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


@pytest.mark.parametrize("problem", ["cover", "independent-set", "clique"])
def test_results_come_in_order_with_the_users_own_labels(problem):
    graphs = [small_graph(seed, loops=False, weights=[1, 2, 5], most=8) for seed in range(40)]
    graphs = [nx.relabel_nodes(it, {vertex: object() for vertex in it}) for it in graphs]
    results = mvc.solve_many(iter(graphs), problem=problem, weight="weight", jobs=2)
    for graph, result in zip(graphs, results, strict=True):
        values = all_solutions(graph, problem)
        best = (min if problem == "cover" else max)(values.values())
        assert (
            values[frozenset(result.solution)] == best == result.lower_bound == result.upper_bound
        )
        assert result.to_array().tolist() == [int(vertex in result.solution) for vertex in graph]
        assert mvc.verify(graph, result.to_array(), problem=problem)


def test_an_iterable_without_end_is_taken_as_it_is_needed():
    numbers = itertools.count(2)
    results = mvc.solve_many(map(nx.path_graph, numbers), jobs=1, include=[0])
    assert [(it.size, it.include) for it in itertools.islice(results, 3)] == [
        (1, (0,)),
        (2, (0,)),
        (2, (0,)),
    ]
    results.close()
    assert next(numbers) < 20


def test_a_bad_graph_or_a_crash_costs_only_that_graph():
    def fragile(graph):
        if len(graph) == 3:
            __import__("os")._exit(7)
        return list(graph)

    graphs = [nx.path_graph(2), [("a",)], nx.path_graph(3), "gnp[n=4,p=1]"]
    found = list(mvc.solve_many(graphs, fragile, jobs=1, on_error="yield"))
    assert list(map(type, found)) == [mvc.Result, mvc.InputError, mvc.SolverError, mvc.Result]
    with pytest.raises(mvc.InputError, match="pair"):
        list(mvc.solve_many(graphs[1:], jobs=1))
    with pytest.raises(mvc.InputError, match="in a list"):
        list(mvc.solve_many(nx.path_graph(3)))


def test_graph6_on_standard_input_agrees_with_networkx():
    graphs = nx.graph_atlas_g()[1:209]
    text = b"".join(nx.to_graph6_bytes(it, header=False) for it in graphs).decode()
    done = run_mvc("batch", "-", "--problem", "clique", input=text)
    sizes = [json.loads(line)["size"] for line in done.stdout.splitlines()]
    assert sizes == [nx.max_weight_clique(it, None)[1] for it in graphs]
    assert "208 of 208 graphs are proved" in done.stderr


def test_a_file_resumes_and_runs_again_only_what_is_open_changed_or_failed(cli, saved):
    saved(pace_text(nx.petersen_graph()), "easy.gr")
    saved(pace_text(hard_graph()), "hard.gr")
    saved("p td 3 2\n1 2\n", "bad.gr")
    saved(gzip.compress(b"Bg\n\nnot graph6\n:Bd\n"), "lines.g6.gz")
    words = "batch", ".", "--out", "out.jsonl", "--jobs", 1, "--time-limit"
    done = cli(*words, 0.1)
    first = {row["graph"]: row for row in rows("out.jsonl")}
    assert (done.status, "3 of 6 graphs are proved optimal, 1 are open, 2 failed" in done.out) == (
        2,
        True,
    )
    assert "cut short" in first["bad"]["error"]
    assert first["easy"]["sha256"] in cli("info", "easy.gr").out

    def changed_by(*more):
        cli(*words, *more)
        now = rows("out.jsonl")
        assert sorted(row["graph"] for row in now) == sorted(first)
        names = {row["graph"] for row in now if row != first[row["graph"]]}
        assert all(row["size"] <= first["hard"]["size"] for row in now if row["graph"] == "hard")
        first.update((row["graph"], row) for row in now)
        return names

    assert changed_by(0.1) == set()
    saved("p td 3 2\n1 2\n2 3\n", "bad.gr")
    saved(pace_text(nx.path_graph(10)), "easy.gr")
    assert changed_by(0.2) == {"bad", "easy", "hard", "lines:2"}

    before = Path("out.jsonl").read_bytes()
    assert "problem 'cover', not 'clique'" in cli(*words, 1, "--problem", "clique").err
    assert "no row of a batch" in cli("batch", "easy.gr", "--out", "hard.gr").err
    assert (Path("out.jsonl").read_bytes(), Path("hard.gr").read_text()) == (
        before,
        pace_text(hard_graph()),
    )


@pytest.mark.slow
def test_kills_and_half_lines_leave_each_graph_once(tmp_path):
    out, rng = tmp_path / "out.jsonl", random.Random(1)
    words = [*MVC, "batch", "gnp[n=20,p=0.3,count=1500]", "--out", out, "--jobs", "1"]
    out.touch()
    for _ in range(3):
        size = out.stat().st_size
        with subprocess.Popen(words) as process:
            wait_for(lambda size=size: out.stat().st_size > size or process.poll() is not None)
            time.sleep(rng.random() / 20)
            process.kill()
        out.write_bytes(out.read_bytes()[: -rng.randint(1, 300)])
    assert subprocess.run(words).returncode == 0
    assert sorted(row["graph"] for row in rows(out)) == sorted(
        f"gnp[n=20,p=0.3,seed={seed}]" for seed in range(1, 1501)
    )


def test_the_first_format_of_the_file_still_resumes(cli):
    old = Path(__file__).with_name("format-1.jsonl").read_text()
    Path("out.jsonl").write_text(old)
    assert (
        "2 were in the file already" in cli("batch", "gnm[n=3,m=3,count=2]", "-o", "out.jsonl").out
    )
    assert Path("out.jsonl").read_text() == old


def test_a_cluster_reads_no_file_and_certificates_go_into_a_folder(saved, tmp_path):
    import distributed

    path = saved(pace_text(nx.petersen_graph()), "petersen.gr")
    with (
        distributed.LocalCluster(
            n_workers=1, protocol="tcp", processes=False, **LOOPBACK
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        results = mvc.solve_many(
            [path, nx.path_graph(4)], scheduler=client, certificate=tmp_path / "c"
        )
        assert [it.size for it in results] == [6, 2]
    assert mvc.check_certificate(path, tmp_path / "c" / "petersen.cert", optimal=True).size == 6


@pytest.mark.filterwarnings("ignore:the scheduler has no workers yet")
def test_a_batch_follows_a_cluster_that_grows():
    import distributed

    with (
        distributed.LocalCluster(
            n_workers=0, protocol="tcp", processes=False, threads_per_worker=2, **LOOPBACK
        ) as cluster,
        executor_for(None, cluster.scheduler_address) as executor,
    ):
        cluster.scale(2)
        assert wait_for(lambda: executor.workers() == 4)
