from collections import Counter
from functools import partial

import networkx as nx
import pytest

import mvc
from exact.search.method import Forecast, Stepwise
from exact.search.scheduler import Scheduler
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from mvc.runtime.tasks import run_tasks


def turns_of(work_left, other_share=None, handicaps=(), is_guess=False):
    """Under a step limit each turn counts as 5 ms, so this is 10 s of a solve with 30 s."""
    run = Run(mvc.as_graph(nx.path_graph(3)), Budget(time_limit=30, max_steps=2000))
    turns = Counter()

    def member(name, report):
        while True:
            turns[name] += 1
            run.count_steps()
            yield report

    scheduler = Scheduler(run)
    for name, report in work_left.items():
        method = Stepwise(name, run, member(name, Forecast(report, None if is_guess else report)))
        scheduler.enter(method, handicap=partial(dict(handicaps).get, name, 1))
    run_tasks(run, [*scheduler.tasks(1), *([member("cover", other_share)] if other_share else [])])
    return {name: count / 2000 for name, count in turns.items()}


def test_hopeless_members_hardly_dilute_the_one_that_wins():
    shares = turns_of({"near": 0.5, **dict.fromkeys("abcdefgh", 1e6)})
    assert shares["near"] > 0.9
    assert len(shares) == 9


@pytest.mark.parametrize(("work_left", "least", "most"), [(2, 0.05, 0.15), (1e6, 0.7, 0.85)])
def test_without_a_prospect_of_a_proof_the_time_goes_to_the_cover(work_left, least, most):
    assert least < turns_of({"prover": work_left}, other_share=0.1)["cover"] < most


def test_a_handicap_takes_the_lead_from_a_member():
    assert turns_of({"a": 1, "b": 100}, handicaps={"a": 1e6})["b"] > 0.9
    assert turns_of({"a": 1, "b": 100}, handicaps={"b": 1e6})["a"] > 0.9


def test_a_guess_counts_for_less_while_the_gap_is_wide():
    measured, guessed = (
        turns_of({"prover": 20}, 0.1, is_guess=it)["cover"] for it in (False, True)
    )
    assert guessed > 2 * measured


def test_a_member_that_has_no_more_to_do_gets_no_more_turns():
    run = Run(mvc.as_graph(nx.path_graph(3)), Budget())
    scheduler = Scheduler(run)
    scheduler.enter(Stepwise("short", run, (Forecast(1) for _ in range(2))))
    has_work = []
    for _ in range(3):
        scheduler.take_turn()
        has_work.append(scheduler.has_work)
    assert has_work == [True, True, False]
