"""What it costs to resume a proof, what threads and a cluster gain, and how good its forecast is.

resume    a process that is killed every 5 s, beside one that runs through
threads   two threads beside one
cluster   two Dask workers on loopback beside one thread, and again with one of them killed
stalled   a cluster whose only worker is busy, or frozen, beside no cluster
forecast  the forecast at a quarter of the time, over the time that was really left
memory    the most that the solve and a Dask worker hold, in each quarter of the time limit
replay    an estimate for 64 workers: the tasks really run, one by one, on a simulated clock
"""

import contextlib
import heapq
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

import mvc
from benchmarks.common import new_parser, print_header, print_row
from exact.bnb.solver import enter_searches
from exact.search.cluster import Dispatcher, carry_out
from exact.search.scheduler import Scheduler
from heuristics.start import split_kernel
from mvc.graph.core import complement
from mvc.request.options import Options
from mvc.runtime.budget import Budget
from mvc.runtime.progress import Status
from mvc.runtime.run import Run
from mvc.runtime.warmup import compile_all
from mvc.solving.engine import solve_problem

_KILL_AFTER = 5.0
_LEAST_FORECAST = 10.0  # seconds of a proof whose forecast counts
_SIMULATED_WORKERS, _LATENCY = 64, 0.02  # seconds from one task's end to the next one's start

Row = list[object]


def _problem(path: Path) -> str:
    return "clique" if ".clq" in path.suffixes else "cover"


def _process(path: Path, limit: float, *words: object, kill: float | None = None) -> Any:
    """Run `mvc solve` until it ends unkilled. Return its result, with the whole `wall` time."""
    command = [sys.executable, "-m", "mvc", "solve", path, "--json", "--problem", _problem(path)]
    command += map(str, ("--time-limit", limit, *words))
    command += [] if mvc.read(path).weights is None else ["--weighted"]
    began = time.perf_counter()
    while time.perf_counter() - began < limit:
        try:
            done = subprocess.run(command, capture_output=True, check=True, timeout=kill)  # type: ignore[arg-type]
        except subprocess.TimeoutExpired:
            continue
        return {**json.loads(done.stdout), "wall": time.perf_counter() - began}
    return {"status": "feasible", "wall": limit, "upper_bound": None}


def _compared(first: list[Any], *others: list[Any]) -> Row:
    """Return each way's seconds by seed, and the ratio of its sum to the first's."""
    proved = [it for way in (first, *others) for it in way if it["status"] == "optimal"]
    assert len({it["upper_bound"] for it in proved}) <= 1
    cells: Row = []
    for way in (first, *others):
        times = [f"{'' if it in proved else '>'}{it['wall']:.1f}" for it in way]
        ratio = sum(it["wall"] for it in way) / sum(it["wall"] for it in first)
        cells += [", ".join(times), *([] if way is first else [f"{ratio:.2f}"])]
    return cells


def resume(path: Path, limit: float, seeds: range) -> Row:
    whole, killed = [], []
    for seed in seeds:
        words = "--threads", 1, "--seed", seed
        whole.append(_process(path, limit, *words))
        with tempfile.TemporaryDirectory() as folder:
            saving = "--checkpoint", Path(folder, "saved"), "--checkpoint-every", 1
            killed.append(_process(path, limit, *words, *saving, kill=_KILL_AFTER))
    return [*_compared(whole, killed), next(iter(whole[0]["seconds_by_method"]))]


def threads(path: Path, limit: float, seeds: range) -> Row:
    ways = ([_process(path, limit, "--threads", n, "--seed", it) for it in seeds] for n in (2, 1))
    return _compared(*ways)


@contextlib.contextmanager
def _local_cluster(workers: int) -> Iterator[Any]:
    """Start Dask workers on loopback, and give a client."""
    from distributed import Client, LocalCluster

    place = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, **place) as local,
        Client(local) as client,
    ):
        yield client


def stalled(path: Path, limit: float, seeds: range) -> Row:
    ways = [[_process(path, limit, "--threads", 1, "--seed", seed) for seed in seeds]]
    for is_frozen in (False, True):
        with _local_cluster(1) as client:
            worker = psutil.Process(*client.run(os.getpid).values())
            task = worker.suspend() if is_frozen else client.submit(time.sleep, limit * len(seeds))
            words = "--threads", 1, "--scheduler", client.scheduler.address
            ways.append([_process(path, limit, *words, "--seed", seed) for seed in seeds])
            del task  # which was kept so that Dask would not cancel it
            worker.kill()
    return _compared(*ways)


def cluster(path: Path, limit: float, seeds: range) -> Row:
    alone = [_process(path, limit, "--threads", 1, "--seed", seed) for seed in seeds]
    with _local_cluster(2) as client:
        words = "--threads", 1, "--scheduler", client.scheduler.address
        spread = [_process(path, limit, *words, "--seed", seed) for seed in seeds]
        worker = next(iter(client.run(os.getpid).values()))
        threading.Timer(spread[0]["wall"] / 3, psutil.Process(worker).kill).start()
        bereft = _process(path, limit, *words)
    assert (bereft["status"], bereft["upper_bound"]) == ("optimal", alone[0]["upper_bound"])
    return [*_compared(spread, alone), f"{bereft['wall']:.1f}"]


def memory(path: Path, limit: float, _: range) -> Row:
    peaks = [[0] * 4, [0] * 4]
    with _local_cluster(1) as client, tempfile.TemporaryDirectory() as folder:
        worker, began = psutil.Process(*client.run(os.getpid).values()), time.monotonic()
        words = "--scheduler", client.scheduler.address, "--checkpoint", Path(folder, "saved")
        command = [
            sys.executable,
            "-m",
            "mvc",
            "solve",
            path,
            "--threads",
            1,
            "--time-limit",
            limit,
        ]
        solve = psutil.Popen(list(map(str, [*command, *words])), stdout=subprocess.DEVNULL)
        while (quarter := int(4 * (time.monotonic() - began) / limit)) < 4 and solve.poll() is None:
            for each, family in zip(peaks, ([solve, *solve.children()], [worker]), strict=True):
                with contextlib.suppress(psutil.Error):
                    each[quarter] = max(each[quarter], sum(it.memory_info().rss for it in family))
            time.sleep(1)
        solve.wait()
    return [", ".join(str(peak // 10**6) for peak in each) for each in peaks]


def forecast(path: Path, limit: float, seeds: range) -> Row:
    said: list[tuple[float, float | None]] = []

    def watch(status: Status) -> None:
        said.append((status.seconds, status.proof_forecast().seconds_left))

    options = Options(time_limit=limit, threads=1, seed=seeds[0])
    result = solve_problem(mvc.read(path), _problem(path), options, watch)
    if result.status != "optimal" or result.seconds < _LEAST_FORECAST:
        return []
    at, left = next(each for each in said if each[0] >= result.seconds / 4)
    ratio = "none in sight" if left is None else f"{left / (result.seconds - at):.2f}"
    return [result.proved_by, f"{result.seconds:.0f}", ratio]


def replay(path: Path, limit: float, seeds: range) -> Row:
    graph = mvc.read(path)
    graph = complement(graph) if _problem(path) == "clique" else graph
    budget = Budget(limit, seed=seeds[0])
    cover = mvc.solve(graph, "local", weight=graph.weights is not None, time_limit=2).to_array()
    (run := Run(graph, budget)).improve(cover.astype(bool))
    dispatcher = budget.cluster = Dispatcher(budget)
    dispatcher.workers = _SIMULATED_WORKERS
    scheduler = Scheduler(part := split_kernel(run).parts[-1])
    enter_searches(scheduler, part)
    while scheduler.seconds < 0.2 and scheduler.has_work:
        scheduler.take_turn()
    now = work = scheduler.seconds
    running: list[tuple[float, int, Any]] = []
    while not run.done:
        while len(running) < dispatcher.workers and (task := dispatcher.next_assignment(now)):
            answer = carry_out(dispatcher.running[task.number].run.graph, task)
            heapq.heappush(running, (now + answer[0].seconds + _LATENCY, task.number, answer))
            work += answer[0].seconds
        if running:
            now, number, answer = heapq.heappop(running)
            dispatcher.finish(number, *answer)
        else:
            scheduler.take_turn()
    return [f"{work:.1f}", f"{now:.2f}", f"{work / now:.0f}"]


_WAYS = {
    resume: ("one run (s)", "killed every 5 s (s)", "ratio", "leading method"),
    threads: ("two threads (s)", "one (s)", "speed-up"),
    cluster: ("two workers (s)", "one thread (s)", "speed-up", "with a worker killed (s)"),
    stalled: ("no cluster (s)", "a busy worker (s)", "ratio", "a frozen one (s)", "ratio"),
    forecast: ("proved by", "seconds", "forecast over truth"),
    memory: ("the solve (MB)", "the worker (MB)"),
    replay: ("work (s)", "on 64 workers (s)", "estimated speed-up"),
}


def _files(paths: list[Path]) -> Iterator[Path]:
    for path in paths:
        yield from sorted(path.iterdir()) if path.is_dir() else [path]


def main() -> None:
    ways = {way.__name__: way for way in _WAYS}
    parser = new_parser(__doc__, time_limit=300)
    parser.add_argument("--measure", choices=ways, required=True)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    compile_all()
    print_header(("graph", *_WAYS[way := ways[given.measure]]))
    for path in _files(given.paths):
        if row := way(path, given.time_limit, range(given.seeds)):
            print_row(path.name.partition(".")[0], *row)


if __name__ == "__main__":
    main()
