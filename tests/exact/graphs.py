"""Seeded graphs for the exact methods, with and without weights."""

import random

import networkx as nx

from mvc.families.rules import delaunay, planted

WEIGHTS = [range(4), range(1, 201), range(95, 105), range(2**40 + 1), range(2**40 - 9, 2**40 + 1)]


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
        graph = nx.Graph(delaunay(min(size, 70), seed).tolist())
    elif family == 4:
        edges = planted(size // 4 + 1, 4, int(size * degree / 2), seed).tolist()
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
