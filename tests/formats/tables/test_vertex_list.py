"""The list of all vertices."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mvc
from tests.helpers import labelled_edges

EDGES = "from,to\nAsh,Red oak\nRed oak,Fir\n"
PAIRS = [("Ash", "Red oak"), ("Red oak", "Fir")]
ALL = ("Ash", "Yew", "Red oak", "Fir")
PEOPLE = pd.DataFrame({"age": [7, 8, 9, 9], "who": ALL})


@pytest.mark.parametrize(
    "listing",
    [
        "Ash\nYew\nRed oak\nFir\n",
        "Ash, Yew, Red oak, Fir",
        'Name\r\n"Ash"\r\n"Yew"\r\n\r\n"Red oak"\r\n"Fir"\r\n',
        "# trees\nAsh\nYew\nRed oak\nFir\nAsh\n",
        "0\nAsh\nYew\nRed oak\nFir\n",
        "Our trees\n\nspecies;height\nAsh;1,5\nYew;2\nRed oak;NA\nFir;4\n",
        'F1 Ash 0\nF1 Yew 0\nF2 "Red oak" 0\nF3 Fir 0\n',
        '"x"\n"1" "Ash"\n"2" "Yew"\n"3" "Red oak"\n"4" "Fir"\n',
        PEOPLE.to_csv(),
    ],
)
def test_a_file_of_vertices(listing, saved):
    for source in (saved(EDGES), PAIRS):
        graph = mvc.as_graph(source, vertices=saved(listing, "v"))
        assert (graph.labels, labelled_edges(graph)) == (ALL, set(map(frozenset, PAIRS)))


@pytest.mark.parametrize(
    "vertices",
    [
        ALL,
        iter(ALL),
        np.array(ALL),
        dict.fromkeys(ALL),
        PEOPLE,
        PEOPLE.who,
        PEOPLE.set_index("who").age,
    ],
    ids=lambda it: type(it).__name__,
)
def test_vertices_in_python_give_the_order_of_the_weights(vertices):
    result = mvc.maximum_independent_set(PAIRS, vertices=vertices, weight=[1, 10, 5, 2])
    assert (result.solution, result.weight) == (["Yew", "Red oak"], 15)


def test_lone_vertices_may_come_first(saved):
    edges = saved("S2 S3\nS3 S4\n")
    assert mvc.read(edges, vertices=saved("S9\nS2\nS3\nS4\n", "v")).vertex_count == 4
    ids = saved("id\n7\n1e+05\n2\n", "v")
    assert mvc.read(saved("2 100000\n"), vertices=ids).labels == (7, 100000, 2)


@pytest.mark.parametrize(
    ("listing", "warning"),
    [("tree\nAsh\nRed oak\nFir\n", "header"), ("Ash,1\nRed oak,2\nFir,3\nTotal,6\n", "totals")],
)
def test_a_row_that_may_be_no_vertex(listing, warning, saved):
    with pytest.warns(mvc.InputWarning, match=warning):
        mvc.read(saved(EDGES), vertices=saved(listing, "v"))


@pytest.mark.parametrize(
    ("vertices", "cause"),
    [
        (["Ash", "Fir"], "lacks 'Red oak'"),
        (["Ash", "Fir", "red oak"], "meant as 'red oak'"),
        (4, "such as range"),
        ([*ALL, None], "None"),
        ("no-such-file", "cannot read"),
    ],
)
def test_a_list_that_does_not_fit(vertices, cause):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.solve(PAIRS, vertices=vertices)


def test_a_graphs_own_weights_move_with_their_vertices(saved):
    path = saved("p edge 2 1\nn 1 4\nn 2 5\ne 1 2\n")
    network = mvc.read(path).to_networkx()
    for source in (path, mvc.read(path), network):
        graph = mvc.as_graph(source, vertices=[3, 2, 1], weight=True, default_weight=9)
        assert (graph.weights.tolist(), graph.edges()) == ([9, 5, 4], [(1, 2)])


def test_a_weight_without_a_vertex_names_the_option(cli, saved):
    weights = saved("name,weight\nYew,9\nAsh,1\nRed oak,5\nFir,1\n", "w")
    words = "solve", saved(EDGES), "--problem", "independent-set", "--weights", weights, "--json"
    assert "--vertices" in cli(*words).err
    done = cli(*words, "--vertices", weights)
    assert (json.loads(done.out)["weight"], done.err) == (14, "")
    for source in (PAIRS, nx.Graph(PAIRS)):
        with pytest.warns(mvc.InputWarning, match="'Yew'.*vertices="):
            mvc.as_graph(source, weight=dict.fromkeys(ALL, 1))
