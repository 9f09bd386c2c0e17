"""Grids, seeds and families of graphs."""

import math

import networkx as nx
import pytest

import mvc
from mvc.families.rules import FAMILIES
from mvc.study.planning.algorithm_specs import parse_specs
from mvc.study.planning.inputs import generated
from mvc.study.planning.plan import checked_seeds, seed_list


def made(text, weighted=False):
    return {it.name: it for it in generated([text], weighted)}


def network(text):
    (it,) = made(text).values()
    return it.graph.to_networkx()


def test_a_grid_of_algorithms_is_one_variant_for_each_combination():
    specs = parse_specs("sa[start_temperature=1|2, end_temperature=0.1|0.2,reduce],greedy", 1, None)
    assert specs[1].name == "sa[start_temperature=1,end_temperature=0.2,reduce]"
    assert [(*it.parameters.values(), "reduce" in it.chosen) for it in specs] == [
        *((start, end, True) for start in (1, 2) for end in (0.1, 0.2)),
        (False,),
    ]
    for named in ("F=fastvc[sample_size=5|50|5,reduce]", {"F": "fastvc[reduce,sample_size=5|50]"}):
        names = [it.name for it in parse_specs(named, 1, None)]
        assert names == ["F[sample_size=5]", "F[sample_size=50]"]
    (quoted,) = parse_specs('math:floor[pattern="a|b"]', 1, None)
    assert quoted.parameters == {"pattern": "a|b"}
    with pytest.raises(mvc.InputError, match="empty value"):
        parse_specs("fastvc[sample_size=5|]", 1, None)


def test_seeds_are_a_count_or_the_seeds_themselves():
    wanted = {
        "3": [1, 2, 3],
        "3-5": [3, 4, 5],
        "7-7": [7],
        "8, 0-1": [0, 1, 8],
        range(2, 4): [2, 3],
    }
    assert {it: list(seed_list(checked_seeds(it))) for it in wanted} == wanted
    for wrong in ("0", "5-3", "3-", "a", "", 2.5, [], [1.5], [-1], [2**32], "1-99999999999"):
        with pytest.raises(mvc.InputError, match="seeds"):
            checked_seeds(wrong)


def test_a_family_gives_the_graphs_that_their_names_generate_again():
    graphs = made("gnp[p=0.2,n=40|80,count=2]")
    assert list(graphs) == [f"gnp[n={n},p=0.2,seed={seed}]" for n in (40, 80) for seed in (1, 2)]
    assert all(made(name)[name].hash == it.hash for name, it in graphs.items())
    assert nx.utils.graphs_equal(
        network("gnp[n=40,p=0.2,seed=2]"), nx.fast_gnp_random_graph(40, 0.2, 2)
    )
    assert list(made("g=gnp[n=4|5,p=0.5],h=gnp[count=2]")) == [
        "g[n=4]",
        "g[n=5]",
        "h[seed=1]",
        "h[seed=2]",
    ]


@pytest.mark.parametrize("family", list(FAMILIES)[: list(FAMILIES).index("rb")])
def test_each_family_is_seeded_and_has_the_vertices_asked_for(family):
    first, second = made(f"{family}[n=62,count=2]").values()
    (again,) = made(f"{family}[n=62]").values()
    assert (first.graph.vertex_count, len(first.graph.loops)) == (62, 0)
    assert again.hash == first.hash != second.hash
    (weighted,) = made(f"{family}[n=62,max_weight=3]", weighted=True).values()
    assert (weighted.graph.edges(), set(weighted.graph.weights)) == (first.graph.edges(), {1, 2, 3})
    assert weighted.published is None


def test_each_family_has_its_shape():
    for degree in (3, 17):
        assert {it for _, it in network(f"regular[n=20,d={degree}]").degree} == {degree}
    assert network("gnm[n=9,m=20]").number_of_edges() == 20
    assert max(it for _, it in network("power-law[n=500,m=2]").degree) > 30
    assert nx.is_planar(mesh := network("delaunay[n=50]"))
    assert mesh.number_of_edges() > 2.5 * 50
    assert network("unit-disk[n=9,radius=1.5]").number_of_edges() == 36
    for n, k in ((24, 4), (23, 5), (7, 1), (6, 6)):
        (it,) = made(f"planted[n={n},k={k},p=0.4]").values()
        _, largest = nx.max_weight_clique(nx.complement(it.graph.to_networkx()), None)
        assert it.published == n - largest == n - math.ceil(n / k)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gnq[n=5]", "no family 'gnq'; .* gnp, gnm"),
        ("gnp[n=5", "no family"),
        ("gnp[size=5]", "no parameter 'size' .n: vertices"),
        ("gnp[p=2]", "p must be a number from 0 to 1"),
        ("gnp[n=4.5]", "n must be a whole number"),
        ("gnp[n=4,n=5]", "set twice"),
        ("gnp[n=1000000,p=0.5]", "about 249,999,750,000 edges"),
        (
            "regular[n=4|5,d=3]",
            r"regular\[n=5,d=3,seed=1\]: d must be less than n, and one of them even",
        ),
        ("power-law[n=3,m=3]", "less than n"),
        ("gnm[n=3,m=4]", "room for only 3"),
        ("gnp[max_weight=5]", "--weighted"),
        ("g=gnp,g=gnm", "two graphs are named g"),
    ],
)
def test_a_bad_family_is_refused_before_a_folder_is_made(text, cause, tmp_path):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.run_study(generate=text, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
