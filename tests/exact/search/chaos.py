"""Run one search through stops, kills, duplicates and reordering, at seeded places.

It starts from the cover of all vertices and has no other source of covers, so a subproblem that is
lost shows as a bound above the optimum.
"""

import pickle
import random
from contextlib import ExitStack
from dataclasses import replace
from unittest import mock

from exact.branch_and_cut import tree as lp_tree
from exact.search.cluster import Dispatcher, carry_out
from exact.search.scheduler import Scheduler
from mvc.runtime.ledger import Ledger
from mvc.watching.checkpoint_file import decode, encode
from tests.exact.checks import fresh_run, is_closed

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


def start(graph, kind, content, rng, has_cluster):
    """Begin a solve from the content of a checkpoint, shuffled and with some work doubled."""
    works = decode(content)[1]
    for key, work in works.items():
        subproblems = [*work.subproblems, *rng.sample(work.subproblems, len(work.subproblems) > 3)]
        rng.shuffle(subproblems)
        works[key] = replace(work, subproblems=subproblems)
    run = fresh_run(graph, rng.randrange(100), steps=10**9)
    run.budget.ledger = Ledger(works)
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
                content = encode({}, run.budget.ledger.snapshot())
            if 0.15 < chance < 0.28:  # a stop, or else a kill that loses the latest work
                scheduler, answers = start(graph, kind, content, rng, has_cluster), []
                if scheduler.members[0].method.steps:
                    homes.add("from a file")
    return []
