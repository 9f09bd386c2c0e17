"""Ranges, the papers' sets, and a family's name in place of a file's."""

import json

import networkx as nx
import pytest

import mvc
from mvc.families.generating import generate
from mvc.families.rules import FAMILIES
from mvc.graph.identity import identity
from tests.helpers import shared


@pytest.mark.parametrize(
    "text",
    [
        "gnp[n=5-30,p=0.1-0.3,count=6]",
        "rb[n=30-60,count=6]",
        "sat[variables=9,clauses=9-20,count=6]",
        "ba-small[count=6]",
    ],
)
def test_each_graph_of_a_range_has_a_name_that_makes_it_again(text):
    graphs = dict(mvc.read_many(text))
    assert len({it.vertex_count for it in graphs.values()}) > 2
    assert all(identity(mvc.read(name)) == identity(it) for name, it in graphs.items())


@pytest.mark.parametrize(
    ("text", "sizes", "cliques", "size"),
    [
        *[
            (it, (200, 300), (20, 24), (5, 11))
            for it in ("rb-small[count=99]", "rb[n=200-300,count=99]")
        ],
        *[
            (it, (800, 1200), (40, 54), (20, 24))
            for it in ("rb-large[count=99]", "rb[n=800-1200,count=99]")
        ],
    ],
)
def test_model_rb_has_the_papers_shapes(text, sizes, cliques, size):
    for it in (member.parameters for member in generate([text])):
        assert sizes[0] <= it["n"] == it["cliques"] * it["size"] <= sizes[1]
        assert (cliques[0] <= it["cliques"] <= cliques[1], size[0] <= it["size"] <= size[1]) == (
            True,
            True,
        )
        assert 0.3 <= it["p"] < 1


def test_model_rb_is_cliques_with_edges_between_and_a_formula_is_satisfiable():
    network = mvc.read("rb[cliques=6,size=4,p=0.5]").to_networkx()
    assert [network.subgraph(range(at, at + 4)).size() for at in range(0, 24, 4)] == [6] * 6
    assert 36 + 8 * 6 < network.size() <= 36 + 8 * 12  # 6 ln 4 / ln 2 rounds of 8 edges
    assert mvc.maximum_independent_set("sat[variables=10,clauses=90]").size == 90


@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("kings-21", "side=21,seed=1"),
        ("kings-25", "side=25,seed=0"),
        ("disks-21-r1", "side=21,radius=1,seed=0"),
        ("disks-21-r2.2", "side=21,radius=2.237,seed=0"),
    ],
)
def test_the_published_lattices_come_out(file, settings):
    published = mvc.read(shared(f"counting/{file}.col.bz2"))
    assert identity(mvc.read(f"lattice[{settings}]")) == identity(published)


def test_a_lattice_stays_connected():
    network = mvc.read("lattice[side=9,density=0.3,radius=1]").to_networkx()
    assert (len(network), nx.is_connected(network)) == (24, True)


def test_a_name_works_wherever_a_file_does(cli):
    name = "gnp[n=9,p=0.5,max_weight=7]"
    solved = json.loads(cli("solve", name, "--weighted", "--json", "-o", "a.sol").out)
    assert cli("convert", name, "a.col").status == cli("verify", name, "a.sol").status == 0
    assert solved["weight"] == mvc.solve("a.col", weight=True).weight
    assert json.loads(cli("info", "rb-small", "--json").out)["vertices"] >= 200
    assert "several graphs" in cli("solve", "gnp[count=2]").err
    assert "runs backwards" in cli("solve", "gnp[n=9-3]").err


def test_the_estimate_of_a_large_rb_graphs_edges_is_near_the_truth():
    (graph,) = (it for _, it in mvc.read_many("rb[n=1000,cliques=50,size=20,p=0.5]"))
    estimate = FAMILIES["rb"].edge_count(n=1000, cliques=50, size=20, p=0.5)
    assert 0.5 < estimate / graph.edge_count < 2
