"""Jobs in chunks: a crash, a hang or a slow job holds up no other."""

import os
import time

import mvc
from mvc.jobs.chunks import Chunker, Task
from mvc.jobs.executors import local_executor
from mvc.jobs.job import Job
from mvc.jobs.solvers import parse_solver


class Scripted(Job):
    """Its graph is a word for what it does."""

    def run(self, graph, outcome, started):
        if graph == "crash":
            os._exit(3)
        if graph == "hang":
            started(0.1)
            time.sleep(99)
        while graph.startswith("wait for ") and not os.path.exists(graph[9:]):
            time.sleep(0.01)
        if graph.startswith("make "):
            open(graph[5:], "w").close()
        print(graph)


def outcomes(words, jobs):
    solver, sizes = parse_solver("auto"), []
    tasks = (Task(Scripted(it, "cover", {}, solver), lambda done: [done]) for it in words)
    with local_executor(jobs, timed=False) as executor:
        counting = executor._replace(submit=lambda it: sizes.append(len(it)) or executor.submit(it))
        return list(Chunker(counting, in_order=True).run(tasks)), sizes


def test_a_crash_or_a_hang_inside_a_chunk_costs_one_job(monkeypatch):
    monkeypatch.setattr("mvc.jobs.watchdog._RESCUE_SECONDS", 0)
    words = [{150: "crash", 151: "crash", 200: "hang"}.get(it, str(it)) for it in range(300)]
    done, sizes = outcomes(words, 1)
    assert max(sizes) > 10
    assert [it.output or str(it.error).split(":")[0].replace("hung", "hang") for it in done] == [
        word.replace("crash", "crashed") for word in words
    ]
    assert isinstance(done[150].error, mvc.SolverError)


def test_the_jobs_behind_a_slow_one_go_to_another_worker(tmp_path):
    words = [*map(str, range(200)), f"wait for {tmp_path}/x", f"make {tmp_path}/x", "last"]
    assert [it.output for it in outcomes(words, 2)[0]] == words
