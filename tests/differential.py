"""Each exact method alone against the plain ILP, whole and cut short.

The tests run a few seeds. For many: python -m tests.differential FIRST_SEED END_SEED
"""

import collections
import itertools
import math
import random
import sys
import time
from types import SimpleNamespace

import networkx as nx
import numpy as np

import mvc
from benchmarks import generators
from exact import clique_lp, maxsat
from exact.backends import cp_sat
from exact.backends.job import Job
from exact.bnb import branch
from exact.bounds import improve_partition
from exact.ilp_plain import model_of
from exact.treewidth.ordering import find_ordering
from exact.treewidth.program import solve_by_tables
from heuristics.partition import quick_partition
from mvc.compiled.rng import new_rng
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from tests.helpers import is_cover, weight_of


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
    if seed % 3 == 0 and size <= 80:
        weights = rng.choice([range(4), range(1, 201), range(95, 105)])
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


def check(seed):
    """Return the methods that were checked."""
    graph = family_member(seed)
    weight = "weight" if "weight" in graph.nodes[0] else None
    ours = mvc.as_graph(graph, weight=weight)
    model = model_of(ours)
    job = Job(model, False, None, math.inf, None, seed=0, threads=1, folder="", enough=None)
    covers, bounds = in_this_process(graph, cp_sat.solve, job)
    optimum = min(covers)
    assert max(bounds) == optimum

    cliques = quick_partition(ours).cliques()
    for function, *arguments in ((maxsat.solve, cliques), (clique_lp.solve,)):
        if function is clique_lp.solve and len(graph) > 32:
            continue  # each of its nodes costs milliseconds
        covers, bounds = in_this_process(graph, function, model, *arguments)
        assert min(covers) == max(bounds) == optimum, (seed, function.__module__)

    methods = {
        "branch": branch,
        "tables": solve_by_tables,
        "partition": lambda run: improve_partition(run, lambda _: 1, 10),
    }
    ordering = find_ordering(ours, new_rng(seed, 0))
    if not ordering or ordering.widths.max() > 18:
        del methods["tables"]  # it is not meant for wide graphs, and would take minutes
    for (name, method), steps in itertools.product(methods.items(), (None, seed % 40)):
        run = Run(ours, Budget(max_steps=steps, seed=seed))
        run.improve(np.ones(len(graph), np.bool_))
        for _ in method(run):
            pass
        assert is_cover(graph, np.flatnonzero(run.cover).tolist())
        assert run.lower <= optimum <= run.upper == ours.weigh(run.cover), (seed, name)
        assert steps is not None or name == "partition" or run.lower == run.upper, (seed, name)

    for name, steps in (("bnb", 10**9), ("auto", 10**9), ("bnb", seed % 50), ("auto", seed % 300)):
        result = mvc.solve(graph, name, weight=weight, max_steps=steps, seed=seed)
        assert result.lower_bound <= optimum <= result.upper_bound, (seed, name)
        assert steps < 10**9 or result.status == "optimal", (seed, name)
    return [*methods, "maxsat", *["clique-lp"] * (len(graph) <= 32), "bnb", "auto"]


if __name__ == "__main__":
    began = time.monotonic()
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    checked = collections.Counter()
    for each in seeds:
        checked.update(check(each))
        if each % 500 == 0:
            print(each, flush=True)
    print(f"{len(seeds)} graphs agree, in {time.monotonic() - began:.0f} s: {dict(checked)}")
