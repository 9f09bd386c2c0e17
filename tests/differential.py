"""Each exact method alone against the plain ILP or NetworkX, whole and cut short.

The tests run a few seeds. For many: python -m tests.differential FIRST_SEED END_SEED
"""

import collections
import itertools
import math
import random
import sys
import time
from functools import partial
from types import SimpleNamespace
from unittest import mock

import networkx as nx
import numpy as np

import mvc
from benchmarks import generators
from exact import clique_lp, maxsat
from exact.bnb.dense.search import new_stack
from exact.bnb.parallel_tree import ParallelTree
from exact.bnb.sparse.search import new_tree
from exact.clique_partition import improve_partition
from exact.ilp_plain import model_of
from exact.portfolio import members
from exact.treewidth.ordering import find_ordering
from exact.treewidth.solver import _DynamicProgram
from exact.treewidth.tables import TooLargeError
from exact.workers.backends import cp_sat
from exact.workers.backends.job import IlpJob
from heuristics.parts.partition import quick_partition
from mvc.compiled.rng import new_rng
from mvc.graph.csr import bit_rows
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from mvc.runtime.scheduler import Scheduler
from tests.helpers import heaviest_independent_set, is_cover, weight_of

WEIGHTS = [range(4), range(1, 201), range(95, 105), range(2**40 + 1), range(2**40 - 9, 2**40 + 1)]
WORKERS = {"_satisfy_part": "sat", "_solve_ilp": "ilp", "_relax": "clique-lp"}
LARGEST_TABLE = 1 << 16


def family_member(seed):
    """20 to 150 vertices. Larger ones are sparser, so that the plain ILP stays quick."""
    rng = random.Random(seed)
    size = round(20 * 7.5 ** (rng.random() ** 2))
    degree = rng.uniform(2.5, 3 + 4000 / size**2)
    family = seed % 7
    if family == 0:
        graph = nx.gnp_random_graph(size, degree / size, seed=seed)
    elif family == 1:
        graph = nx.random_regular_graph(int(degree) + 1 if size < 60 else 3, size & ~1, seed=seed)
    elif family == 2:
        graph = nx.powerlaw_cluster_graph(size, round(degree / 2) + 1, 0.4, seed=seed)
    elif family == 3:
        graph = nx.Graph(generators.delaunay(min(size, 70), seed).tolist())
    elif family == 4:
        edges = generators.planted(size // 4 + 1, 4, int(size * degree / 2), seed).tolist()
        graph = nx.Graph(edges + [rng.sample(range(size), 2) for _ in range(size // 4)])
    elif family == 5:
        graph = nx.watts_strogatz_graph(size, 4 if size > 50 else 6, 0.2, seed=seed)
    else:
        edges = int(size * degree / 2.4)
        graph = nx.bipartite.gnmk_random_graph(size // 2, size // 2, edges, seed=seed)
        graph.add_edges_from(rng.sample(range(size - 1), 2) for _ in range(size // 4))
    graph = nx.convert_node_labels_to_integers(graph)
    return with_weights(graph, rng) if seed % 3 == 0 and size <= 80 else graph


def dense_member(seed):
    """25 to 200 vertices, so rows of one to four words. Larger ones are denser."""
    rng = random.Random(seed)
    size = round(25 * 8 ** rng.random())
    graph = nx.gnp_random_graph(size, rng.uniform(0.15 + size / 450, 0.9), seed=seed)
    return with_weights(graph, rng) if rng.random() < 0.6 else graph


def with_weights(graph, rng):
    weights = rng.choice(WEIGHTS)
    nx.set_node_attributes(graph, {each: rng.choice(weights) for each in graph}, "weight")
    return graph


def in_this_process(graph, function, *arguments):
    """Call what a worker would. Return the weights of its covers, and its bounds."""
    covers, bounds = [], []

    def found(spared):
        cover = set(graph) - set(spared)
        assert is_cover(graph, cover)
        covers.append(weight_of(graph, cover))

    function(SimpleNamespace(found=found, proved=bounds.append, send=lambda *_: None), *arguments)
    return covers, bounds


def plain_optimum(graph, model):
    job = IlpJob(model, False, None, math.inf, None, seed=0, threads=1, folder="", enough=None)
    covers, bounds = in_this_process(graph, cp_sat.solve, job)
    assert max(bounds) == min(covers)
    return min(covers)


def search(new_piece, lanes, run):
    """Lanes take turns of a few nodes, so that they hand work over at every depth."""
    tree = ParallelTree(run, lambda: new_piece(run.graph, bit_rows(run.graph.csr)))
    with mock.patch("mvc.runtime.budget._SLICE_SECONDS", 3e-5):
        yield from itertools.zip_longest(*(tree._lane() for _ in range(lanes)))


def fresh_run(ours, seed, steps=None):
    run = Run(ours, Budget(max_steps=steps, seed=seed))
    run.improve(np.ones(ours.vertex_count, np.bool_))
    return run


def check_tables(ours, optimum, seed):
    """Close in on the least cap that the tables fit: that run fills one to the brim."""
    ordering = find_ordering(ours, new_rng(seed, 0))
    too_small, enough, limit = 0, None, LARGEST_TABLE
    while ordering and too_small < limit:
        run = fresh_run(ours, seed)
        try:
            collections.deque(_DynamicProgram(ours, ordering, limit).run(run), 0)
            assert run.lower == ours.weigh(run.cover) == optimum, (seed, limit)
            enough = limit
        except TooLargeError:
            assert run.lower == 0
            too_small = limit
        limit = (too_small + enough) // 2 if enough and seed % 5 == 0 else 0
    if enough:
        yield "wide tables" if ordering.widths.max() > 18 else "tables"
    if enough == too_small + 1:
        yield "full table"


def only_member(name):
    """Make `auto` depend on one worker, which would else be too late for a small graph."""

    def scheduler_for(part, _):
        scheduler = Scheduler(part)
        scheduler.enter(getattr(members, name)(part, True))
        return scheduler

    return mock.patch.object(members, "_scheduler_for", scheduler_for)


def check(seed):
    """Yield the methods that were checked."""
    dense = seed % 4 == 3
    graph = dense_member(seed) if dense else family_member(seed)
    weight = "weight" if "weight" in graph.nodes[0] else None
    ours = mvc.as_graph(graph, weight=weight)
    model = model_of(ours)
    if dense:
        optimum = weight_of(graph, graph) - heaviest_independent_set(graph)[1]
    else:
        optimum = plain_optimum(graph, model)

    workers = {"maxsat": (maxsat.solve, quick_partition(ours).cliques())} if not dense else {}
    if len(graph) <= 32:  # each of its nodes costs milliseconds
        workers["clique-lp"] = (clique_lp.solve,)
    for name, (function, *arguments) in workers.items():
        covers, bounds = in_this_process(graph, function, model, *arguments)
        assert min(covers) == max(bounds) == optimum, (seed, name)
        yield name

    methods = {
        "partition": lambda run: improve_partition(run, lambda _: 1, 10),
        "sparse": partial(search, new_tree, 1 + seed % 3),
    }
    if dense or len(graph) <= 70:
        methods["dense"] = partial(search, new_stack, 1 + seed % 3)
    tables = list(check_tables(ours, optimum, seed))
    if tables:
        methods["struction"] = members._eliminate
    for (name, method), steps in itertools.product(methods.items(), (None, seed % 40)):
        run = fresh_run(ours, seed, steps)
        collections.deque(method(run), 0)
        assert is_cover(graph, np.flatnonzero(run.cover).tolist())
        assert run.lower <= optimum <= ours.weigh(run.cover) <= run.upper, (seed, name)
        assert steps is not None or name == "partition" or run.lower == run.upper, (seed, name)
    yield from (*tables, *methods)

    solve = partial(mvc.solve, graph, weight=weight, seed=seed)
    for name in ("bnb", "auto"):
        cut = solve(name, max_steps=seed % (50 if name == "bnb" else 300))
        assert cut.lower_bound <= optimum <= cut.upper_bound, (seed, name)
        for limits in ({"max_steps": 10**9}, {"threads": 2}):
            result = solve(name, **limits)
            assert result.lower_bound == result.upper_bound == optimum, (seed, name)
        yield name
    if len(graph) <= 50 and seed % 4 > 1:
        member = list(WORKERS)[seed % 3]
        with only_member(member):
            result = solve(threads=2, time_limit=5)
        assert result.lower_bound <= optimum <= result.upper_bound, (seed, member)
        if WORKERS[member] in (result.proved_by or ""):
            yield f"auto by {WORKERS[member]}"


if __name__ == "__main__":
    began = time.monotonic()
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    checked = collections.Counter()
    for each in seeds:
        checked.update(check(each))
        if each % 500 == 0:
            print(each, flush=True)
    print(f"{len(seeds)} graphs agree, in {time.monotonic() - began:.0f} s: {dict(checked)}")
