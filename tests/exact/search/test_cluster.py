import os

import networkx as nx
import psutil
import pytest

import mvc

distributed = pytest.importorskip("distributed")

GRAPH = nx.random_regular_graph(14, 170, seed=1)  # a second or so


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr("exact.tuning.WORTH_SPREADING", 0)
    local = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with local, distributed.Client(local) as connected:
        connected.run(lambda: mvc.solve(nx.petersen_graph(), "bnb").size)
        yield connected


@pytest.mark.slow
def test_workers_share_a_proof_that_is_stopped_resumed_and_loses_one_of_them(client, tmp_path):
    optimum = mvc.solve(GRAPH, "bnb").size
    victims = list(client.run(os.getpid).values())[:1]
    given = {"algorithm": "bnb", "threads": 1, "checkpoint": tmp_path / "saved"}

    def is_busy(*_):
        return any(client.processing().values())

    def kill_when_busy(*_):
        if victims and is_busy():
            psutil.Process(victims.pop()).kill()

    first = mvc.solve(GRAPH, scheduler=client.scheduler.address, progress=is_busy, **given)
    result = mvc.solve(GRAPH, scheduler=client, progress=kill_when_busy, **given)
    assert first.lower_bound < optimum == result.lower_bound == result.size
    assert not victims
    assert any(name.endswith("on the cluster") for name in result.seconds_by_method)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [({"algorithm": "ilp"}, "cannot spread"), ({"max_steps": 9}, "step limit")],
)
def test_a_solve_that_cannot_be_spread_says_so(keywords, cause):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.solve(GRAPH, scheduler="tcp://127.0.0.1:1", **keywords)


@pytest.mark.slow
def test_a_scheduler_file_other_versions_and_a_scheduler_without_mvc(client, tmp_path, monkeypatch):
    client.write_scheduler_file(file := tmp_path / "scheduler.json")
    monkeypatch.setattr("mvc.runtime.cluster.solver_version", lambda: "0.1")
    with pytest.warns(RuntimeWarning, match="a worker has mvc .* not 0.1"):
        result = mvc.solve(GRAPH, "bnb", threads=1, scheduler=file)
    assert not any("cluster" in name for name in result.seconds_by_method)
    monkeypatch.setattr("mvc.runtime.cluster.solver_version", lambda: __import__("no_mvc"))
    with pytest.raises(mvc.InputError, match="scheduler cannot run mvc"):
        mvc.solve(GRAPH, scheduler=client)


@pytest.mark.parametrize(
    ("scheduler", "cause"), [("tls://127.0.0.1:1", "TLS needs"), ("lost.json", "is missing")]
)
def test_a_scheduler_out_of_reach_is_a_clear_error(scheduler, cause):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.solve(GRAPH, scheduler=scheduler)
