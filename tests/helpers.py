"""Graphs and oracles that share no code with the product."""

import itertools
import os
import random
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import psutil
import pytest

import mvc

ROOT = Path(__file__).resolve().parent.parent
MVC = [sys.executable, "-m", "mvc"]
SOLVERS = {
    "cover": mvc.solve,
    "independent-set": mvc.maximum_independent_set,
    "clique": mvc.maximum_clique,
}


def shared(name):
    folder = os.environ.get("MVC_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"needs {name} in the folder that MVC_DATA names")
    return Path(folder, name)


def small_graph(seed, *, loops=True, weights=None, most=13):
    """Empty, sparse, disconnected or complete. `weights` is a list to draw from."""
    rng = random.Random(seed)
    density = rng.choice([0, 0.15, 0.2, 0.3, 0.3, 0.4, 0.5, 0.7, 1])
    graph = nx.gnp_random_graph(rng.randint(0, most), density, seed=seed)
    if loops and seed % 4 == 0:
        graph.add_edges_from((vertex, vertex) for vertex in graph if rng.random() < 0.2)
    for vertex in graph if weights else ():
        graph.nodes[vertex]["weight"] = rng.choice(weights)
    return graph


def weight_of(graph, vertices):
    return sum(graph.nodes[vertex].get("weight", 1) for vertex in vertices)


def is_cover(graph, vertices):
    chosen = set(vertices)
    return chosen <= set(graph) and all(u in chosen or v in chosen for u, v in graph.edges())


def independent_sets(graph):
    sets = [frozenset()]
    for vertex in graph:
        if not graph.has_edge(vertex, vertex):
            sets += [each | {vertex} for each in sets if each.isdisjoint(graph[vertex])]
    return sets


def brute_force(graph):
    """The least weight of a cover."""
    return min(weight_of(graph, set(graph) - each) for each in independent_sets(graph))


def all_solutions(graph, problem):
    """Every solution, with its weight."""
    sets = independent_sets(nx.complement(graph) if problem == "clique" else graph)
    sets = [frozenset(graph) - each for each in sets] if problem == "cover" else sets
    return {each: weight_of(graph, each) for each in sets}


def random_case(problem, seed):
    """A graph with conditions, the exact value of each solution that meets them, and the best."""
    rng = random.Random(seed)
    pool = rng.choice(["", "", "1 2 3", "0 1 1 2", "0.1 0.2 0.3 2.5", "1/3 2/3 1"]).split()
    network = small_graph(seed, weights=list(map(Fraction, pool)), most=9)
    if seed % 3 == 0:  # these have many optima, and resist the reductions
        network = nx.random_regular_graph(rng.choice([2, 4, 6]), rng.randint(11, 16), seed=seed)
        network = nx.complement(network) if problem == "clique" else network
        for vertex in network if pool else ():
            network.nodes[vertex]["weight"] = Fraction(rng.choice(pool))
    chosen = rng.sample(list(network), min(len(network), rng.choice([0, 1, 2, 4])))
    cut = rng.randint(0, len(chosen))
    include, exclude = chosen[:cut], chosen[cut:]
    values = {
        each: Fraction(value)
        for each, value in all_solutions(network, problem).items()
        if each.issuperset(include) and each.isdisjoint(exclude)
    }
    weight = {it: float(value) for it, value in network.nodes(data="weight")} if pool else None
    return SimpleNamespace(
        network=network,
        keywords={"weight": weight, "include": include, "exclude": exclude},
        values=values,
        best=(min if problem == "cover" else max)(values.values(), default=None),
    )


def hard_graph(vertices=600):
    """No method proves it in the time that a test has."""
    return nx.gnm_random_graph(vertices, 12 * vertices, seed=1)


def check_result(graph, result):
    value = result.size if result.weight is None else result.weight
    values = [each for _, each in result.trace]
    assert is_cover(graph, result.cover)
    assert len(set(result.cover)) == result.size
    assert value == result.upper_bound == values[-1]
    assert all(a > b for a, b in itertools.pairwise(values))
    assert (result.status == "optimal") == (result.lower_bound == value)


def pace_text(graph):
    rows = "".join(f"{u + 1} {v + 1}\n" for u, v in graph.edges())
    return f"p td {len(graph)} {graph.number_of_edges()}\n{rows}"


def labelled_edges(graph):
    """The edges and loops of an mvc.Graph, as sets of labels."""
    assert isinstance(graph, mvc.Graph)
    pairs = [*graph.edges(), *((vertex, vertex) for vertex in graph.loops.tolist())]
    return {frozenset(graph.labels[end] for end in pair) for pair in pairs}


def run_mvc(*words, **options):
    command = [*MVC, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=280, **options)


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def all_gone(processes):
    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return wait_for(lambda: all(map(is_gone, processes)), 10)


def heaviest_independent_set(graph):
    opposite = nx.complement(graph)
    nx.set_node_attributes(opposite, dict(graph.nodes(data="weight", default=1)), "weight")
    return nx.max_weight_clique(opposite)
