"""A search that has met an exception claims nothing more, and saves nothing."""

import networkx as nx
import pytest

import mvc
from exact.bnb.searches import DenseSearch
from exact.search.cluster import Dispatcher
from exact.search.pool import Pool
from exact.search.scheduler import Scheduler
from mvc.runtime.subproblem import SavedWork
from tests.exact.checks import fresh_run
from tests.exact.search.chaos import check_failure, short_slices

GRAPH = mvc.as_graph(nx.gnp_random_graph(150, 0.2, seed=1))


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_an_exception_at_a_random_line_gives_no_false_bound(first):
    assert sum(map(check_failure, range(first, first + 20))) >= 12


def spread_search():
    run = fresh_run(GRAPH, 1, steps=10**9)
    run.budget.saved_work, run.budget.cluster = SavedWork(), Dispatcher(run.budget)
    run.budget.cluster.workers = 1
    scheduler = Scheduler(run)
    scheduler.enter(search := DenseSearch(run))
    scheduler.take_turn()
    return scheduler, search, run.budget.cluster


def test_a_loan_that_fails_halfway_ends_the_search_and_keeps_its_last_saved_work(monkeypatch):
    scheduler, search, dispatcher = spread_search()
    saved = scheduler.run.budget.saved_work.snapshot()

    def lose_it(pool, _):
        pool._waiting.clear()
        raise MemoryError

    monkeypatch.setattr(Pool, "lend", lose_it)
    with short_slices(), pytest.raises(MemoryError):
        dispatcher.next_assignment(0)
    assert (search.step(), search.open_work(), scheduler.run.lower) == (None, None, 0)
    (key,) = (key for key in saved if key.endswith(search.name))
    assert scheduler.run.budget.saved_work.snapshot()[key] is saved[key]


def test_this_machine_ends_a_proof_whose_worker_never_answers():
    scheduler, search, dispatcher = spread_search()
    with short_slices():
        assert dispatcher.next_assignment(0)
    search.wait_for_work = lambda: pytest.fail("it is idle")
    while scheduler.has_work:
        scheduler.take_turn()
    assert scheduler.run.lower == scheduler.run.upper == mvc.solve(GRAPH).size


def test_an_overdue_loan_waits_again_and_its_worker_gets_no_more(monkeypatch):
    _, search, dispatcher = spread_search()
    with short_slices():
        number = dispatcher.next_assignment(0).number
    dispatcher.take_back_overdue()
    assert number in search.pool.loans
    monkeypatch.setattr("exact.search.cluster.clock.now", lambda: 1e18)
    dispatcher.take_back_overdue()
    assert (number in search.pool.loans, list(dispatcher.running)) == (False, [number])
