"""Each exact method alone against the plain ILP or NetworkX, whole and cut short.

The tests run a few seeds. For many: python -m tests.differential FIRST_SEED END_SEED
"""

import collections
import math
import sys
import time
from functools import partial
from unittest import mock

import mvc
from exact.bnb.searches import DenseSearch, SparseSearch
from exact.branch_and_cut.search import BranchAndCut
from exact.ilp import edge_constraints
from exact.search.scheduler import Scheduler
from exact.workers.backends import cp_sat
from exact.workers.ilp_runner import model_of
from exact.workers.model import IlpJob
from mvc.request.options import Options
from mvc.solving.engine import new_instance
from tests.exact import checks
from tests.exact.graphs import dense_member, family_member
from tests.exact.search.chaos import check_resuming
from tests.exact.symmetry.graphs import latin_case, symmetric_case
from tests.helpers import heaviest_independent_set, weight_of

WORKERS = "sat", "ilp", "theta"


def plain_optimum(graph):
    job = IlpJob(model_of(graph), edge_constraints, None, math.inf, None, 0, 1, "", None)
    covers, bounds = checks.in_this_process(graph, cp_sat.solve, job)
    assert max(bounds) == min(covers)
    return min(covers)


def case(seed):
    """Return a graph, its optimum, and whether it is dense."""
    is_dense = seed % 4 == 3
    network = dense_member(seed) if is_dense else family_member(seed)
    graph = mvc.as_graph(network, weight="weight" if "weight" in network.nodes[0] else None)
    if is_dense:
        return graph, weight_of(network, network) - heaviest_independent_set(network)[1], True
    return graph, plain_optimum(graph), False


def solve_by_member(graph, name, time_limit, *, as_given=False, **options):
    """Run `auto` with only one of its members, on the kernel or on the graph as given."""
    enter = Scheduler.enter

    def enter_if_wanted(scheduler, method, **keywords):
        if scheduler.is_inner or (method.name, method.run is not scheduler.run) == (name, as_given):
            enter(scheduler, method, **keywords)

    with (
        mock.patch.object(Scheduler, "enter", enter_if_wanted),
        mock.patch("exact.portfolio.auto._settle_easy_parts"),
        mock.patch("mvc.solving.engine.MOST_SMALL", 0),
    ):
        weight = graph.weights is not None
        return mvc.solve(graph, weight=weight, threads=2, time_limit=time_limit, **options)


def check_whole_solves(graph, optimum, seed):
    solve = partial(mvc.solve, graph, weight=graph.weights is not None, seed=seed)
    assert solve().lower_bound == optimum
    with mock.patch("mvc.solving.engine.MOST_SMALL", 0):
        for name in ("bnb", "auto"):
            cut = solve(name, max_steps=seed % (50 if name == "bnb" else 300))
            assert cut.lower_bound <= optimum <= cut.upper_bound, name
            for limits in ({"max_steps": 10**9}, {"threads": 2}):
                result = solve(name, **limits)
                assert result.lower_bound == result.upper_bound == optimum, name
            yield name
    if graph.vertex_count <= 50 and seed % 4 > 1:
        name = WORKERS[seed % 3]
        result = solve_by_member(graph, name, 1 if name == "theta" else 5)
        assert result.lower_bound <= optimum <= result.upper_bound, name
        if name in (result.proved_by or ""):
            yield f"auto by {name}"


def check_structures(seed):
    """Graphs for symmetry and for the LP's clauses, which random ones seldom suit."""
    graph, kind = symmetric_case(seed)
    if kind == "conditions":  # as the solvers get them, and through the whole of `auto`
        given = {"include": [0], "exclude": [1]} if seed % 2 else {"exclude": [0]}
        whole, graph = graph, new_instance(graph, "cover", Options(**given)).inner
        result = solve_by_member(whole, "symmetry", 5, **given, max_steps=20_000)
        optimum = mvc.solve(whole, "bnb-plain" if whole.vertex_count < 30 else "bnb", **given).size
        assert result.lower_bound <= optimum <= result.size
    if graph.edge_count:
        optimum = plain_optimum(graph)
        yield from (f"{it}, {kind}" for it in checks.check_symmetry(graph, optimum, seed))
        yield from checks.check_implications(graph, optimum, seed)
        yield from check_resuming(graph, optimum, seed, checks.orbital_search)
    graph = latin_case(seed)
    yield from checks.check_implications(graph, plain_optimum(graph), seed)


def check(seed):
    """Return the methods that closed a proof, and what else was seen to happen."""
    graph, optimum, is_dense = case(seed)
    try:
        tables = list(checks.check_tables(graph, optimum, seed))
        seen = [
            *tables,
            *checks.check_workers(graph, optimum, is_dense),
            *checks.check_members(graph, optimum, seed, is_dense, bool(tables)),
            *checks.check_branch_and_cut(graph, optimum, seed),
            *checks.check_threads(graph, optimum, seed, DenseSearch if is_dense else SparseSearch),
            *check_resuming(graph, optimum, seed, DenseSearch if is_dense else SparseSearch),
            *check_resuming(graph, optimum, seed, BranchAndCut),
            *check_whole_solves(graph, optimum, seed),
            *check_structures(seed),
        ]
    except Exception as error:
        error.add_note(f"with the seed {seed}")
        raise
    is_heavy = graph.weights is not None and graph.weights.max() > 2**39
    return seen + [f"{name}, heavy" for name in seen if is_heavy]


if __name__ == "__main__":
    began = time.monotonic()
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    checked = collections.Counter()
    for each in seeds:
        checked.update(check(each))
        if each % 500 == 0:
            print(each, flush=True)
    print(f"{len(seeds)} graphs agree, in {time.monotonic() - began:.0f} s")
    print(*(f"{count:6} {name}" for name, count in sorted(checked.items())), sep="\n")
