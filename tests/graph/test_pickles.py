import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx

import mvc
from tests.helpers import labelled_edges


def test_a_graph_and_a_result_from_the_first_release_load():
    graph, result = pickle.loads(Path(__file__).with_name("first-release.pickle").read_bytes())
    assert labelled_edges(graph) == {frozenset("ab"), frozenset("bc"), frozenset("d")}
    assert graph.weights.tolist() == [1, 2.5, 1, 4]
    assert (result.cover, result.status) == (["a", "c", "d"], "optimal")
    assert result.to_dict()["weight"] == mvc.solve(graph, weight=True).weight == 6
    assert mvc.verify(graph, result)


def test_new_pickles_hold_the_same_names():
    graph = mvc.as_graph([(1, 2)])
    assert b"cmvc.graph\nGraph\n" in pickle.dumps(graph, 0)
    assert b"cmvc.result\nResult\n" in pickle.dumps(mvc.solve(graph), 0)


def test_a_kernel_and_a_verdict_from_the_second_release_load():
    kernel, verdict = pickle.loads(Path(__file__).with_name("second-release.pickle").read_bytes())
    graph = nx.petersen_graph()
    graph.add_edges_from([(0, 10), (10, 11)])
    weights = {vertex: 1 + vertex / 4 for vertex in graph}
    lifted = kernel.lift(mvc.solve(kernel.graph, weight=True))
    assert mvc.verify(graph, lifted)
    optimum = mvc.solve(graph, "ilp-plain", weight=weights).weight
    assert sum(map(weights.get, lifted)) == verdict.lower_bound == optimum


def test_the_fourth_releases_pickles_load_in_a_fresh_process():
    code = """
import pickle, sys
kernel, study, check, result = pickle.load(open(sys.argv[1], "rb"))
print(1 in kernel.lift(kernel.graph.labels), study.optima["size"][0], bool(check), result.decision)
"""
    words = [sys.executable, "-c", code, Path(__file__).with_name("fourth-release.pickle")]
    assert subprocess.check_output(words, text=True).split() == ["True", "6", "False", "True"]
