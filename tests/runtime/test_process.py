"""What only a whole process can show: signals, limits, the terminal and bounds checks."""

import bz2
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.helpers import MVC, ROOT, all_gone, hard_graph, pace_text, run_mvc, wait_for

pty, resource = pytest.importorskip("pty", exc_type=ImportError), pytest.importorskip("resource")


def searching(saved, *words):
    """Start a long solve, and wait until its progress line shows on a terminal."""
    graph = saved(pace_text(hard_graph()))
    ours, theirs = pty.openpty()
    command = [*MVC, "solve", graph, "--json", "--time-limit", "600", *words]
    environment = {**os.environ, "TERM": "xterm"}
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    os.close(theirs)
    seen = b""
    while b" 1.5 s" not in seen and b" 2." not in seen and b" 3." not in seen:
        seen += os.read(ours, 4096)
    assert b"best" in seen
    assert b"bound" in seen
    return process, graph


@pytest.mark.parametrize(
    ("algorithm", "number"),
    [
        ("auto", signal.SIGINT),
        ("local", signal.SIGTERM),
        ("ilp-plain --backend scip", signal.SIGINT),
        ("ilp --backend cp-sat", signal.SIGTERM),
        ("ilp-plain --backend cbc", signal.SIGINT),
    ],
)
@pytest.mark.slow
def test_a_signal_gives_the_best_cover_and_leaves_no_process(
    algorithm, number, saved, tmp_path, cli
):
    process, graph = searching(saved, "-a", *algorithm.split(), "-o", tmp_path / "a.sol")
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    answer = json.loads(process.communicate(timeout=30)[0])
    assert (process.returncode, answer["interrupted"], answer["status"]) == (0, True, "feasible")
    assert cli("verify", graph, "a.sol").out == f"valid cover of size {answer['size']}\n"
    assert all_gone(children)


@pytest.mark.parametrize("algorithm", ["auto", "ilp-plain --backend cbc"])
def test_workers_do_not_outlive_a_killed_parent(algorithm, saved):
    process, _ = searching(saved, "-a", *algorithm.split())
    children = wait_for(lambda: psutil.Process(process.pid).children(recursive=True))
    process.kill()
    process.communicate()
    assert all_gone(children)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"p td 2000000000 1\n1 2\n", "--max-vertices"),
        (b"p td 199999999 1\n1 2\n", "memory"),
        (bz2.compress(b"1 2\n" * 2**21) * 2000, "--max-bytes"),
    ],
    ids=["vertices", "memory", "archive"],
)
@pytest.mark.slow
def test_bombs_are_refused_under_a_memory_cap(content, cause, saved):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    done = run_mvc("solve", saved(content), preexec_fn=cap)
    assert (done.returncode, cause in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_help_imports_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *MVC[1:], "--help"], capture_output=True, text=True
    )
    assert "solve" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.slow
def test_parsers_and_solvers_with_bounds_checks_and_no_optimiser():
    wanted = "damaged or cover_and_bound or (agrees_with_brute and auto) or scores or cliques_agree"
    wanted += " or starts_no_thread or adjacency_gives"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", wanted]
    tests = "formats", "exact", "heuristics", "test_problems.py"
    # With the optimiser off, this compiles sooner, and shows that the setting works.
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}
    done = subprocess.run(
        [*command, *(f"tests/{name}" for name in tests)],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:]
