import networkx as nx
import numpy as np

import mvc
from exact.counting.diagram import Diagram
from exact.counting.family import SetFamily
from exact.counting.listing import by_listing
from exact.counting.tables import by_tables
from mvc.runtime.tasks import finish


def test_a_product_keeps_only_what_is_near_the_best():
    diagram, weights = Diagram(within=2), np.array([1, 2, 4])
    whole = diagram.single_set(np.arange(0), weights)
    for vertex in range(3):
        either = diagram.single_set(np.array([vertex]), weights)
        either.rows = np.r_[either.rows, diagram.single_set(np.arange(0), weights).rows]
        whole = diagram.product(whole, either)
    family = SetFamily(diagram, whole, 3)
    assert (family.weights, family.counts(lambda: None)) == ([7, 6, 5], [1, 1, 1])
    assert [it.tolist() for it in family.optima()] == [[True] * 3]


def test_tables_and_listing_agree_where_brute_force_cannot_go():
    graph = mvc.as_graph(nx.gnp_random_graph(50, 0.12, seed=1))
    built = finish(by_listing(graph, 2)), finish(by_tables(graph, 2, seed=0))
    listed, tabled = (SetFamily(*it, 50) for it in built)
    assert listed.counts(lambda: None) == tabled.counts(lambda: None)
    assert {it.tobytes() for it in listed.optima()} == {it.tobytes() for it in tabled.optima()}
