"""Seeded graphs with symmetry, or one edge short of it."""

import random

import networkx as nx

import mvc
from mvc.families import algebraic


def symmetric_network(seed):
    """12 to 72 vertices, renumbered. Each node's `ring` is kept by some of the symmetries."""
    rng = random.Random(seed)
    if seed % 4 == 0:
        edges = rng.choice(
            [
                algebraic.paley(rng.choice([13, 17, 29, 37, 41])),
                algebraic.kneser(rng.choice([6, 7, 8]), rng.choice([2, 3])),
                algebraic.johnson(rng.choice([6, 7, 8]), 3, 4),
                algebraic.hamming(rng.choice([4, 5, 6]), 3, 2),
            ]
        )
        network = nx.Graph(edges.tolist())
        nx.set_node_attributes(network, 0, "ring")
    else:  # some rings that turn together
        rings, length = rng.randint(1, 4), rng.randint(12, 15)
        network = nx.Graph()
        for ring in range(rings):
            network.add_nodes_from(((ring, at) for at in range(length)), ring=ring)
        for _ in range(rng.randint(2 * rings, 4 * rings)):
            one, other, by = rng.randrange(rings), rng.randrange(rings), rng.randrange(1, length)
            network.add_edges_from(((one, at), (other, (at + by) % length)) for at in range(length))
    numbers = rng.sample(range(len(network)), len(network))
    shuffled = nx.empty_graph(len(network))
    shuffled.update(nx.relabel_nodes(network, dict(zip(network, numbers, strict=True))))
    return shuffled


def symmetric_case(seed):
    """Return a graph and its kind. Some have one weight, edge or vertex that spoils symmetries."""
    rng, network = random.Random(seed), symmetric_network(seed)
    kind = ["plain", "with weights", "one edge short", "one weight off", "conditions"][seed % 5]
    weights = None
    if "weight" in kind:
        by_ring = [rng.choice([1, 2, 3, 2**40]) for _ in range(4)]
        weights = [by_ring[ring] for _, ring in network.nodes(data="ring")]
        weights[0] += kind == "one weight off"
    if kind == "one edge short":
        network.remove_edge(*rng.choice(list(network.edges)))
    graph = mvc.as_graph(network, weight=weights and dict(enumerate(weights)))
    return graph, kind


def latin_case(seed):
    """A partly filled Latin square that may have no completion. A vertex is a cell and a symbol."""
    rng, size = random.Random(seed), 4 + seed % 2
    triples = [(a, b, c) for a in range(size) for b in range(size) for c in range(size)]
    kept = rng.sample(triples, round(len(triples) * rng.uniform(0.45, 0.7)))
    network = nx.empty_graph(len(kept))
    for first, one in enumerate(kept):
        for second, other in enumerate(kept[:first]):
            if sum(a == b for a, b in zip(one, other, strict=True)) == 2:
                network.add_edge(first, second)
    weights = {vertex: rng.choice([2, 2, 2, 3]) for vertex in network} if seed % 3 == 0 else None
    return mvc.as_graph(network, weight=weights)
