"""Once there is a cover, no failure keeps it from the user."""

import json
import signal
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import mvc
from exact.bnb.searches import DepthFirst
from mvc.graph.core import from_edges
from mvc.reduce.flow import augment, new_flow
from tests.helpers import MVC, check_result, hard_graph, pace_text, wait_for

needs_full_disk = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")


def out_of_memory(*_, **__):
    raise MemoryError


@pytest.mark.parametrize("threads", [1, 2])
def test_a_member_without_memory_is_dropped_and_the_others_prove(threads, monkeypatch):
    monkeypatch.setattr("mvc.solving.engine.MOST_SMALL", 0)
    monkeypatch.setattr("exact.portfolio.auto._settle_easy_parts", lambda _: None)
    monkeypatch.setattr(DepthFirst, "advance", out_of_memory)
    graph = nx.gnp_random_graph(50, 0.3, seed=1)
    with pytest.warns(RuntimeWarning, match="out of memory"):
        result = mvc.solve(graph, threads=threads)
    assert (
        result.lower_bound
        == result.size
        == 50 - nx.max_weight_clique(nx.complement(graph), None)[1]
    )


def test_there_is_a_cover_before_the_reductions(monkeypatch):
    monkeypatch.setattr("heuristics.start.reduce_in_steps", out_of_memory)
    graph = hard_graph()
    with pytest.warns(RuntimeWarning, match="out of memory"):
        result = mvc.solve(graph)
    check_result(graph, result)
    assert result.size < 0.95 * len(graph)


@pytest.mark.parametrize("seed", range(4))
def test_a_flow_through_hubs_reads_each_row_a_few_times_a_step(seed):
    leaves = 20_000
    weights = np.random.default_rng(seed).integers(1, 1000, leaves + 3)
    ends = np.tile(np.arange(leaves), 3), np.repeat(leaves + np.arange(3), leaves)
    graph = from_edges(leaves + 3, *ends, weights=weights)
    flow = new_flow(graph, weights, weights)
    for _ in range(20):
        augment(flow, 1)
        assert flow.slots_read <= 4 * len(graph.targets)
    assert flow.finished
    assert mvc.solve(graph, weight=True).lower_bound == weights[leaves:].sum()


@needs_full_disk
def test_a_certificate_that_cannot_be_written_leaves_the_answer(cli, saved):
    with pytest.raises(mvc.InputError, match="cannot write") as caught:
        mvc.solve(nx.petersen_graph(), certificate="/dev/full")
    assert (caught.value.result.size, caught.value.result.status) == (6, "optimal")
    path = saved(pace_text(nx.petersen_graph()))
    done = cli("solve", path, "--certificate", "/dev/full", "-o", "a.sol", "--json")
    assert (done.status, json.loads(done.out)["size"], "cannot write" in done.err) == (2, 6, True)
    assert cli("verify", path, "a.sol").status == 0


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs SIGHUP")
def test_a_closed_terminal_leaves_the_answer(saved, tmp_path):
    saved(
        "import pathlib, time\ndef solve(graph, run):\n    run.offer([1])\n"
        "    pathlib.Path('began').touch()\n    while not run.done:\n        time.sleep(0.01)\n",
        "mine.py",
    )
    words = [*MVC, "solve", saved("a b\nb c\n"), "-a", "mine:solve", "-o", "a.sol", "--json"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        wait_for((tmp_path / "began").exists)
        process.send_signal(signal.SIGHUP)
        assert json.loads(process.stdout.read())["interrupted"]
    assert (tmp_path / "a.sol").read_text() == "1\nb\n"
