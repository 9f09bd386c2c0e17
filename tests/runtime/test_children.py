"""Child processes start in any surroundings, and end with their parent on any system."""

import os
import subprocess
import sys

import networkx as nx
import psutil
import pytest

import mvc
from exact.workers.parent_side import Worker
from mvc.runtime.budget import Budget
from mvc.runtime.child import Child
from mvc.runtime.run import Run
from tests.helpers import all_gone, wait_for

# As a `sitecustomize`, each of these takes away what that system lacks, in every process.
MACOS = """
import ctypes, os
del os.sched_getaffinity, os.sched_setaffinity
ctypes.CDLL.prctl = property(lambda self: self.no_such_call)
"""
WINDOWS = f"""{MACOS}
import psutil
del os.killpg, os.getpgrp
def send_signal(self, number):
    raise ValueError("only SIGTERM, CTRL_C_EVENT and CTRL_BREAK_EVENT are supported on Windows")
psutil.Process.send_signal = send_signal
"""
SYSTEMS = {"linux": "", "macos": MACOS, "windows": WINDOWS}
each_system = pytest.mark.parametrize("system", SYSTEMS)

SLEEPER = """
import os, time
from mvc.runtime.pipe import Pipe
time.sleep(0.2)
def main():
    pipe = Pipe()
    pipe.send("id", os.getpid())
    time.sleep(100)
"""
# CBC cannot finish this, and it needs no compiled code.
CBC_JOB = """
import networkx as nx, tempfile, time
from exact.ilp import edge_constraints
from exact.workers.model import IlpJob
from exact.workers.model import Model
graph = nx.gnm_random_graph(200, 1500, seed=1)
model, spared = Model([1] * 200, *zip(*graph.edges())), nx.maximal_independent_set(graph, seed=1)
hint = [vertex not in spared for vertex in graph]
job = IlpJob(model, edge_constraints, hint, time.time() + 100, None, 0, 1, ".", None)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Run a script with a `sitecustomize`, which its children get too."""
    started = []
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    def run(script, customised=""):
        (tmp_path / "sitecustomize.py").write_text(customised)
        command = [sys.executable, "-c", f"from mvc.runtime.child import Child\n{script}"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        started.append(subprocess.Popen(command, cwd=tmp_path, text=True, **pipes))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()


def family(parent):
    return psutil.Process(parent.pid).children(recursive=True)


def is_paused(process):
    return process.status() == psutil.STATUS_STOPPED


@each_system
def test_a_child_paused_at_its_start_dies_with_its_parent(system, start):
    parent = start('Child("sleeper").pause(); input("paused\\n")', SYSTEMS[system])
    parent.stdout.readline()
    children = family(parent)
    parent.kill()
    assert children
    assert all_gone(children)


@each_system
@pytest.mark.parametrize("ending", ["killed", "closed"])
def test_a_child_is_paused_resumed_and_ended(system, ending, start):
    script = """
child = Child("sleeper")
print(child.receive(100)[1])
for action in (child.pause, child.resume, child.pause, child.close):
    action()
    input()
"""
    parent = start(script, SYSTEMS[system])
    child = psutil.Process(int(parent.stdout.readline()))
    for paused in (True, False):
        wait_for(lambda paused=paused: is_paused(child) == paused, 20)
        print(file=parent.stdin, flush=True)
    wait_for(lambda: is_paused(child), 20)
    children = family(parent)
    if ending == "killed":
        parent.kill()
    else:
        print(file=parent.stdin, flush=True)
    assert all_gone(children)


@each_system
def test_cbc_is_asked_to_stop_and_dies_with_a_killed_parent_even_when_paused(system, start):
    script = f"""{CBC_JOB}
child = Child("exact.workers.worker_side")
child.send(("exact.workers.backends.cbc:solve", (job,)))
input("started\\n")
if {system == "windows"}:
    child.send("stop")
    print(child.receive(0.3))
child.pause()
input("paused\\n")
"""
    failures = "import threading\nthreading.excepthook = lambda _: os._exit(9)\n"
    parent = start(script, SYSTEMS[system] + failures)
    parent.stdout.readline()
    wait_for(lambda: "cbc" in [each.name() for each in family(parent)])
    print(file=parent.stdin, flush=True)
    if system == "windows":
        assert parent.stdout.readline() == "None\n"
    assert parent.stdout.readline() == "paused\n"
    children = family(parent)
    parent.kill()
    assert all_gone(children)


def test_cbc_survives_any_short_limit_with_a_start(start):
    script = f"""{CBC_JOB}
from unittest.mock import Mock
from exact.workers.backends import cbc
for power in range(7):
    IlpJob.seconds_left = lambda _: 0.004 * 2**power
    cbc.solve(Mock(), job)
"""
    assert start(script).wait() == 0


def test_printing_at_the_start_of_a_worker_does_no_harm(start, tmp_path):
    noise = "import os; print('early', flush=True); os.write(1, b'\\x80no end'); print('late')"
    (tmp_path / "sitecustomize.py").write_text(noise)
    result = mvc.solve(nx.petersen_graph(), "ilp-plain", time_limit=60)
    assert (result.size, result.status) == (6, "optimal")


def test_a_child_has_our_path_with_the_users_own_folder_last(tmp_path, monkeypatch):
    for folder, text in (("own", "raise SystemExit"), ("added", SLEEPER)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "sleeper.py").write_text(text)
    monkeypatch.chdir(tmp_path / "own")
    monkeypatch.setattr(sys, "path", ["", str(tmp_path / "added"), *sys.path])
    child = Child("sleeper")
    assert child.receive(100)[0] == "id"
    child.close()


def test_a_worker_that_crashes_as_time_ends_is_reported():
    worker = Worker(Run(mvc.as_graph([(0, 1)]), Budget(0)), "doomed", "json:no_such_function")
    with pytest.warns(RuntimeWarning, match="doomed failed.*no_such_function"):
        worker.listen(100)


@pytest.mark.parametrize("backend", ["scip", "cp-sat", "cbc"])
def test_a_back_end_takes_any_step_limit_and_any_temporary_folder(backend, tmp_path, monkeypatch):
    os.mkdir(folder := str(tmp_path / "My Temp é"))
    monkeypatch.setattr("tempfile.tempdir", folder)
    monkeypatch.setenv("TMPDIR", folder)
    result = mvc.solve(nx.petersen_graph(), "ilp-plain", backend=backend, max_steps=10**19)
    assert (result.size, result.status, os.listdir(folder)) == (6, "optimal", [])
