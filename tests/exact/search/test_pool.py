import random
from dataclasses import replace

import networkx as nx

import mvc
from exact.branch_and_cut.search import BranchAndCut
from exact.search.cluster import Assignment, carry_out
from exact.search.pool import Pool
from mvc.runtime.subproblem import OpenWork, Subproblem
from mvc.solving.checkpoint_file import decode, encode


def test_the_bound_is_that_of_the_lowest_open_subproblem(monkeypatch):
    monkeypatch.setattr("exact.search.pool._MOST_SORTED", 5)
    rng, pool, open_bounds, lent = random.Random(1), Pool(OpenWork(floor=1000)), [], {}
    for turn in range(2000):
        if (chance := rng.random()) < 0.3:
            open_bounds.append(rng.randrange(900))
            pool.add([replace(Subproblem.whole(3), bound=open_bounds[-1])])
        elif chance < 0.6 and len(pool):
            lent[turn] = pool.lend(turn).bound
        elif chance < 0.65:
            pool.share({})
        elif lent:
            bound = lent.pop(borrower := rng.choice(list(lent)))
            if chance < 0.75:
                pool.take_back(borrower)
            else:
                open_bounds.remove(bound)
            pool.settle(borrower, 1000)
        assert pool.bound == min([1000, *open_bounds])
        assert len(pool) + len(lent) == len(open_bounds)


def test_tasks_do_not_pass_on_ever_more_rows():
    graph = mvc.as_graph(nx.gnp_random_graph(120, 0.1, seed=1))
    work = OpenWork(subproblems=[Subproblem.whole(120)])
    for number in range(25):
        work, _ = carry_out(graph, Assignment(number, "one", BranchAndCut, work, 0, number))
        known = work.subproblems[-1].known
        assert len(known["recent"]) <= 4 * len(known["prices"])


def test_open_nodes_keep_their_own_prices_through_a_file():
    graph = mvc.as_graph(nx.gnp_random_graph(120, 0.1, seed=1))
    work = OpenWork(subproblems=[Subproblem.whole(120)])
    for number in range(100):
        work, _ = carry_out(graph, Assignment(number, "two", BranchAndCut, work, 0, number))
        if len(work.subproblems) >= 4:
            break
    known = [it.known for it in decode(encode({}, {"key": work}))[1]["key"].subproblems]
    assert len({it["prices"].tobytes() for it in known}) >= 4
    assert len({id(it["members"]) for it in known}) < len(known)


def test_only_the_last_subproblems_lose_what_is_known_of_them():
    whole = Subproblem.whole(3)
    subproblems = [replace(whole, bound=bound, known={"own": bound}) for bound in (2, 0, 3, 1)]
    pool = Pool(OpenWork(subproblems=subproblems))
    pool.share({"own": None}, keep=2)
    lent = [pool.lend("one") for _ in subproblems]
    assert [(it.bound, it.known["own"]) for it in lent] == [(0, 0), (1, 1), (2, None), (3, None)]


def test_the_floor_is_the_lowest_that_any_loan_has_ended_with():
    pool = Pool(OpenWork(floor=50, subproblems=[Subproblem.whole(9), Subproblem.whole(9)]))
    for borrower, floor in (("a", 40), ("b", 45)):
        pool.lend(borrower)
        pool.settle(borrower, floor)
    pool.settle("a", 10)  # a second answer to one loan
    assert (pool.is_empty, pool.bound) == (True, 40)
