import contextlib
import random
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import distributed
import psutil
import pytest

import mvc
from tests.helpers import MVC, all_gone, run_mvc, wait_for
from tests.study.helpers import LOOPBACK

SLOW = """
import os, random, time

def solve(graph, run):
    time.sleep(float(os.environ.get("PAUSE", 0.03)))
    return set(range(graph.vertex_count)) - {random.Random(run.seed).randrange(graph.vertex_count)}
"""


def stored(folder):
    with contextlib.suppress(sqlite3.Error):
        address = f"file:{folder}/study.sqlite?mode=rw"
        with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
            return database.execute(
                "SELECT graph_hash, entrant, seed, seconds FROM runs"
            ).fetchall()
    return []


def covers(study):
    keys = study.runs[["graph", "algorithm", "seed"]].itertuples(index=False, name=None)
    return {key: study.cover(key[0], key[1], int(key[2])) for key in keys}


@pytest.fixture
def slow(saved):
    return f"fastvc,{saved(SLOW, 'slow.py')}:solve"


@pytest.mark.confirmations
@pytest.mark.slow
def test_twenty_kills_lose_and_double_nothing(graphs, slow, tmp_path, monkeypatch):
    options = {"algorithms": slow, "seeds": 90, "max_steps": 300, "figures": False}
    out = tmp_path / "killed"
    command = [
        *MVC,
        "study",
        graphs,
        "--out",
        out,
        "--algorithms",
        slow,
        "--seeds",
        "90",
        "--max-steps",
        "300",
    ]
    rng = random.Random(1)
    for turn in range(20):
        before = stored(out)
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        if turn % 4:  # otherwise during start-up
            wait_for(lambda before=before: len(stored(out)) > len(before))
        time.sleep(rng.uniform(0, 0.1 if turn % 4 else 2))
        children = psutil.Process(process.pid).children(recursive=True)
        assert process.poll() is None
        process.kill()
        process.wait()
        assert all_gone(children)
        assert set(before) <= set(stored(out))
    monkeypatch.setenv("PAUSE", "0")
    resumed = mvc.run_study(graphs, out=out, **options)
    whole = mvc.run_study(graphs, out=tmp_path / "whole", **options)
    assert covers(resumed) == covers(whole)
    assert len(stored(out)) == len(stored(whole.folder)) == 2 * (5 + 2 * 90)


def test_a_second_study_in_the_same_folder_is_refused(graphs, slow, tmp_path):
    out = tmp_path / "out"
    with subprocess.Popen(
        [*MVC, "study", graphs, "--out", out, "--algorithms", slow, "--seeds", "9999"]
    ) as first:
        wait_for(lambda: stored(out))
        with pytest.raises(mvc.InputError, match="another study"):
            mvc.run_study(graphs, out=out)
        first.terminate()
    assert first.returncode == 130
    assert mvc.open_study(out).disagreements == []


@pytest.mark.slow
def test_a_full_disk_is_a_clear_error_and_the_study_resumes(graphs, tmp_path):
    resource = pytest.importorskip("resource")

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, resource.RLIM_INFINITY))

    words = (
        "study",
        graphs,
        "--out",
        tmp_path / "out",
        "--seeds",
        20,
        "--max-steps",
        99,
        "--no-figures",
    )
    done = run_mvc(*words, preexec_fn=little_room)
    kept = stored(tmp_path / "out")
    assert (done.returncode, "disk full" in done.stderr, "Traceback" in done.stderr) == (
        2,
        True,
        False,
    )
    assert run_mvc(*words).returncode == 0
    assert set() < set(kept) < set(stored(tmp_path / "out"))


@pytest.mark.confirmations
@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_local_covers(
    graphs, slow, tmp_path, monkeypatch
):
    options = {"algorithms": f"{slow},sa", "seeds": 40, "max_steps": 300, "figures": False}
    with monkeypatch.context() as patch:
        patch.setenv("PAUSE", "0")
        local = mvc.run_study(graphs, out=tmp_path / "local", **options)
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        contextlib.ExitStack() as stack,
    ):
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "dask", "worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in "12"]
        for worker in workers:
            stack.callback(worker.wait)
            stack.callback(worker.kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        with ThreadPoolExecutor(1) as thread:
            out = tmp_path / "cluster"
            study = thread.submit(mvc.run_study, graphs, out=out, scheduler=address, **options)
            wait_for(lambda: len(stored(out)) > 10 or study.done())
            (tmp_path / "slow.py").unlink()  # workers need no shared disk
            workers[0].kill()
            assert len(stored(out)) < len(stored(local.folder))
            assert covers(study.result()) == covers(local)
