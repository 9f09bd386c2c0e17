"""Run one search through stops, kills, duplicates and reordering, at seeded places.

It starts from the cover of all vertices and has no other source of covers, so a subproblem that is
lost shows as a bound above the optimum. `python -m tests.exact.search.chaos 0 2000` also raises an
exception at a random line of that many searches.
"""

import collections
import linecache
import pickle
import random
import sys
import threading
import time
import warnings
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cache
from unittest import mock

import networkx as nx

import mvc
from exact.bnb.searches import DenseSearch, SparseSearch
from exact.branch_and_cut import tree as lp_tree
from exact.branch_and_cut.search import BranchAndCut
from exact.search.cluster import Dispatcher, carry_out
from exact.search.scheduler import Scheduler
from mvc.runtime.subproblem import SavedWork
from mvc.runtime.tasks import run_tasks
from mvc.solving.checkpoint_file import decode, encode
from tests.exact.checks import fresh_run, is_closed, orbital_search
from tests.exact.symmetry.graphs import symmetric_case

MOST_TURNS = 150


def short_slices():
    stack = ExitStack()
    stack.enter_context(mock.patch.object(lp_tree, "WORK_PER_SLICE", 60_000))
    stack.enter_context(mock.patch.object(lp_tree, "_ROOT_STALLS", 0))
    stack.enter_context(mock.patch.multiple("exact.tuning", WORTH_SPREADING=-1, TASK_SHARE=0))
    stack.enter_context(mock.patch.multiple("exact.tuning", LEAST_TASK_SECONDS=0, CASE_NODES=0))
    stack.enter_context(mock.patch("exact.search.pool._MOST_SORTED", 3))
    stack.enter_context(mock.patch("exact.branch_and_cut.search._MOST_RECEIVED_BYTES", 20_000))
    return stack


def start(graph, kind, content, rng, has_cluster, threads=1):
    """Begin a solve from the content of a checkpoint, shuffled and with some work doubled."""
    works = decode(content)[1]
    for key, work in works.items():
        subproblems = [*work.subproblems, *rng.sample(work.subproblems, len(work.subproblems) > 3)]
        rng.shuffle(subproblems)
        works[key] = replace(work, subproblems=subproblems)
    run = fresh_run(graph, rng.randrange(100), 10**9 if threads == 1 else None, threads)
    run.budget.saved_work = SavedWork(works)
    run.budget.cluster = Dispatcher(run.budget) if has_cluster else None
    scheduler = Scheduler(run)
    scheduler.enter(kind(run))
    return scheduler


def cluster_turn(dispatcher, answers, rng):
    """Answers come late, twice or never, and even after their work was given to another."""
    dispatcher.workers = max(len(dispatcher.running) + 1, 3)
    if rng.random() < 0.6 and (assignment := dispatcher.next_assignment(0)):
        graph = dispatcher.running[assignment.number].run.graph
        answer = carry_out(graph, pickle.loads(pickle.dumps(assignment)))
        answers += [(assignment.number, *answer)] * rng.choice([1, 1, 1, 2])
        if rng.random() < 0.15:
            dispatcher.fail(assignment.number)
    if answers and rng.random() < 0.7:
        number, work, nodes = answers.pop(rng.randrange(len(answers)))
        dispatcher.fail(number) if rng.random() < 0.1 else dispatcher.finish(number, work, nodes)


def check_resuming(graph, optimum, seed, kind):
    """Yield the homes through which a proof has really passed."""
    rng, content = random.Random(seed), encode({}, {})
    has_cluster = rng.random() < 0.5
    scheduler, answers, homes = start(graph, kind, content, rng, has_cluster), [], set()
    described = mock.patch.object(lp_tree, "_MOST_DESCRIBED_BYTES", rng.choice([0, 10**4, 10**7]))
    with short_slices(), described:
        for _ in range(MOST_TURNS):
            run, chance = scheduler.run, rng.random()
            if is_closed(run, optimum):
                return [f"{scheduler.members[0].method.name} {home}" for home in homes]
            if not scheduler.has_work:
                break
            scheduler.take_turn()
            if has_cluster:
                cluster_turn(run.budget.cluster, answers, rng)
                if any("cluster" in name for name in run.budget.seconds_by_method):
                    homes.add("on a cluster")
            if chance < 0.25:
                content = encode({}, run.budget.saved_work.snapshot())
            if 0.15 < chance < 0.28:  # a stop, or else a kill that loses the latest work
                scheduler, answers = start(graph, kind, content, rng, has_cluster), []
                if scheduler.members[0].method.steps:
                    homes.add("from a file")
    return []


FAILING_FILES = (
    *("search/pool.py", "search/tree_search.py", "search/cluster.py", "search/scheduler.py"),
    *("branch_and_cut/tree.py", "branch_and_cut/search.py", "branch_and_cut/relaxation.py"),
    *("bnb/searches.py", "dense/search.py", "sparse/search.py", "symmetry/search.py"),
)


@contextmanager
def failing_at(place, visit):
    """Count the visits to each line, and raise MemoryError at one visit to one `place`."""
    visits = collections.Counter()

    def on_line(frame, event, _):
        if event == "line":
            here = frame.f_code.co_filename, frame.f_lineno
            # Python reports a `with` line again before it leaves the block, where nothing can fail.
            if not linecache.getline(*here).lstrip().startswith("with "):
                visits[here] += 1
                if here == place and visits[here] == visit:
                    raise MemoryError
        return on_line

    def on_call(frame, *_):
        name = frame.f_code.co_filename.replace("\\", "/")
        is_unlocking = frame.f_code.co_name == "__exit__"  # that allocates nothing, so cannot fail
        return on_line if name.endswith(FAILING_FILES) and not is_unlocking else None

    threading.settrace(on_call)
    sys.settrace(on_call)
    try:
        yield visits
    finally:
        sys.settrace(None)
        threading.settrace(None)


@cache
def failure_case(number):
    """Return a graph on which a search has to branch, that search, and the plain ILP's optimum."""
    kind = (BranchAndCut, DenseSearch, BranchAndCut, SparseSearch, orbital_search)[number % 5]
    size = 44 if kind is BranchAndCut else 70
    graph = mvc.as_graph(nx.gnp_random_graph(size, 0.25, seed=number))
    if kind is orbital_search:
        graph = next(it for it, _ in map(symmetric_case, range(number, 999)) if it.edge_count)
    weight = graph.weights is not None
    return graph, kind, mvc.solve(graph, "ilp-plain", weight=weight).upper_bound


def survive(graph, optimum, kind, home, seed, place=None, visit=0):
    """Run a search that goes on after every MemoryError, then resume it. Count the lines run."""
    rng, answers, content = random.Random(seed), [], encode({}, {})
    if home == "resumed":
        earlier = start(graph, kind, content, rng, False)
        for _ in range(rng.randrange(1, 5)):
            earlier.take_turn() if earlier.has_work else None
        content = encode({}, earlier.run.budget.saved_work.snapshot())
    scheduler = start(graph, kind, content, rng, home == "spread", 1 + (home == "threaded"))
    run, saved_work = scheduler.run, scheduler.run.budget.saved_work
    with failing_at(place, visit) as visits:
        if home == "threaded":
            run.budget.time_limit = 2
            with suppress(MemoryError):
                run_tasks(run, scheduler.tasks(0.5))
        for _ in range(MOST_TURNS):
            with suppress(MemoryError):
                if not scheduler.has_work:
                    break
                scheduler.take_turn()
                if home == "spread":
                    cluster_turn(run.budget.cluster, answers, rng)
                if rng.random() < 0.2:
                    saved_work.snapshot()
            is_closed(run, optimum)
    is_closed(run, optimum)
    later = start(graph, kind, encode({}, saved_work.snapshot()), rng, False)
    while later.has_work:
        later.take_turn()
    is_closed(later.run, optimum)
    return visits


@cache
def lines_run(number, home):
    graph, kind, optimum = failure_case(number)
    return survive(graph, optimum, kind, home, number)


def check_failure(seed):
    """Raise an exception at a random line of a search. Return whether that line was reached."""
    rng, number, home = random.Random(seed), seed % 10, ("threaded", "resumed", "spread")[seed % 3]
    graph, kind, optimum = failure_case(number)
    with short_slices(), mock.patch("exact.tuning.FIRST_LOOK", 0), warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        place, visits = rng.choice(sorted(lines_run(number, home).items()))
        visit = rng.randint(1, visits)
        try:
            return survive(graph, optimum, kind, home, number, place, visit)[place] >= visit
        except Exception as error:
            error.add_note(f"with the seed {seed}: {home}, at visit {visit} of {place}")
            raise


if __name__ == "__main__":
    began, seeds = time.monotonic(), range(int(sys.argv[1]), int(sys.argv[2]))
    raised = sum(map(check_failure, seeds))
    print(f"no false bound after {raised} exceptions, in {time.monotonic() - began:.0f} s")
