import networkx as nx
import pytest

import mvc
from mvc.families.generating import generate


def made(text):
    return next(generate([text], False)).make()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("paley[n=13]", nx.paley_graph(13).to_undirected()),
        ("hamming[length=4,d=2]", nx.hypercube_graph(4)),
        ("hamming[length=2,d=2,q=3]", nx.paley_graph(3).to_undirected()),
        ("kneser[n=5,k=2]", nx.petersen_graph()),
        ("johnson[n=6,k=2,d=4]", nx.line_graph(nx.complete_graph(6))),
    ],
)
def test_a_rule_gives_networkxs_graph(text, expected):
    expected = nx.cartesian_product(expected, expected) if "q=3" in text else expected
    assert nx.is_isomorphic(made(text).to_networkx(), expected)


@pytest.mark.parametrize(
    ("error", "edges", "published"),
    [
        ("deletion", 1471, 16),
        ("transposition", 512, 38),
        ("end-around", 672, 28),
        ("z-channel", 1120, 18),
    ],
)
def test_codes_of_length_7_have_sloanes_sizes(error, edges, published):
    graph = made(f"{error}-code[length=7]")
    assert (graph.edge_count, mvc.maximum_independent_set(graph).size) == (edges, published)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("paley[n=21]", "must be a prime"),
        ("kneser[n=3,k=4]", "k must be at most n"),
        ("hamming[length=24,q=200]", "the most is"),
    ],
)
def test_a_rule_that_gives_no_graph_is_refused(text, cause):
    with pytest.raises(mvc.InputError, match=cause):
        made(text)
