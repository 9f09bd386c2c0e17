import pickle
from pathlib import Path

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
