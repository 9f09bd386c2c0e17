"""What a larger program, or a container, can expect of a solve."""

import math
import tomllib
import warnings
from unittest.mock import Mock

import networkx as nx
import pytest

import mvc
from exact import maxsat
from exact.workers.model import Model
from mvc.jobs import executors
from mvc.runtime import cores
from tests.helpers import ROOT, hard_graph


def ctrl_c(*_):
    raise KeyboardInterrupt


def test_each_ctrl_c_in_a_loop_warns_or_raises():
    graph = mvc.as_graph(hard_graph())
    mvc.solve(graph, "local", time_limit=0.2)  # Numba swallows warnings while it compiles
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("default")
        results = [mvc.solve(graph, "local", progress=ctrl_c) for _ in range(3)]
    assert [result.interrupted for result in results] == [True] * 3
    assert ["Ctrl-C" in str(it.message) for it in shown if it.filename == __file__] == [True] * 3
    with pytest.raises(KeyboardInterrupt):
        mvc.solve(graph, "local", progress=ctrl_c, on_interrupt="raise")


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/pod/job", {"pod/job/cpu.max": "max 100000", "pod/cpu.max": "200000 100000"}, 2),
        ("0::/job", {"job/cpu.max": "max 100000"}, math.inf),
        ("4:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "50", "cpu/cpu.cfs_period_us": "100"}, 0.5),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, math.inf),
        ("nonsense", {}, math.inf),
    ],
)
def test_a_cpu_quota_is_read(groups, files, quota, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {**files, "proc/self/cgroup": groups}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cores.cpu_quota(str(tmp_path)) == quota


def test_a_cpu_quota_limits_threads_and_jobs(monkeypatch):
    for module in (cores, executors):
        monkeypatch.setattr(module, "usable_cores", lambda: list(range(64)))
        monkeypatch.setattr(module, "cpu_quota", lambda: 3.5)
    threads = []
    mvc.solve([(0, 1)], lambda graph, run: threads.append(run.budget.threads) or [0])
    with executors.local_executor(None) as executor:
        assert (threads, executor.workers()) == ([3], 3)


def test_the_libraries_whose_insides_we_use_have_upper_bounds():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert ["<" in it for it in wanted if it.startswith(("numba", "python-sat"))] == [True, True]


def test_rc2_still_reports_each_core():
    channel, graph = Mock(), nx.petersen_graph()
    maxsat.solve(
        channel, Model([1] * 10, *zip(*graph.edges(), strict=True)), [[it] for it in graph]
    )
    bounds = [call.args[0] for call in channel.proved.call_args_list]
    assert (bounds == sorted(bounds), bounds[-1], len(set(bounds)) > 2) == (True, 6, True)
