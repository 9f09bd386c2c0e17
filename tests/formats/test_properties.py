import contextlib
import csv
import io
import itertools
import random
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import mvc
from mvc.answers.files import read_solution, render
from mvc.formats.options import FORMATS
from mvc.formats.writers.graphs import write_graph
from tests.formats.test_reading import CLEAN
from tests.helpers import labelled_edges, small_graph

pytestmark = pytest.mark.filterwarnings("ignore::mvc.InputWarning")
SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
WORDS = st.text("ab07 ,;\"'#%é=-.|", min_size=1, max_size=5).filter(lambda it: it == it.strip())
LABELS = st.integers(-5, 10**6) | WORDS.filter(lambda it: not it.lstrip("-").isdecimal())
PAIRS = st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=8)


@pytest.mark.parametrize("format", FORMATS)
def test_what_is_written_reads_back(format, tmp_path):
    for seed in range(60):
        network = small_graph(seed, weights=[0, 1, 2.5] if seed % 2 else None, most=20)
        network = nx.convert_node_labels_to_integers(network, 1)
        graph = mvc.as_graph(network, weight=bool(seed % 2))
        path = tmp_path / random.Random(seed).choice(["a", "a.gz", "a.xz", "a.bz2"])
        write_graph(graph, path, format)
        again = mvc.read(path, format="metis" if format == "metis" else None)
        assert labelled_edges(again) == labelled_edges(graph), seed
        if format not in ("edges", "csv", "tsv"):
            assert list(again.labels) == list(network)
        if seed % 2 and network and format not in ("edges", "csv", "tsv", "pace", "mtx"):
            assert again.weights.tolist() == graph.weights.tolist()


@pytest.mark.parametrize("format", ["edges", "csv", "tsv", "graphml", "gml", "gexf"])
@SEEDED
@given(pairs=PAIRS)
@example(pairs=[(0, "0;7")])
def test_any_labels_read_back(format, tmp_path, pairs):
    write_graph(mvc.as_graph(pairs), tmp_path / "a", format)
    try:
        again = mvc.read(tmp_path / "a")
    except mvc.InputError as error:
        if "holds lists of vertices" not in str(error):  # as the label "0;7" may
            raise
        again = mvc.read(tmp_path / "a", format="edges")
    assert labelled_edges(again) == set(map(frozenset, pairs))


@pytest.mark.parametrize("format", ["sol", "json"])
@SEEDED
@given(pairs=PAIRS)
def test_any_labels_survive_a_solution_file(format, saved, pairs):
    result = mvc.solve(pairs, "greedy")
    with warnings.catch_warnings(action="ignore"):  # a size may be a vertex too
        solution = read_solution(str(saved(render(result, format))), mvc.as_graph(pairs))
    assert solution.labels == result.cover


@pytest.mark.parametrize("format", [*CLEAN, "binary"])
def test_a_damaged_file_gives_a_sound_graph_or_a_clear_error(format, saved):
    rng = random.Random(format)
    scraps = [b"0", b"9", b"-1", b"\n", b" ", b'"', b",", b"\xff", b"%", b"e", b"1.5", b"\t", b"\r"]
    scraps += [b"99999", b"4294967297", b"9" * 30, "²".encode(), "٣".encode(), b"\x0c"]
    for _ in range(400):
        data = bytearray(CLEAN.get(format, "11\np edge 3 2\n\x00\x00\x40").encode())
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 0, 1, 1, 3, 999])] = rng.choice([b"", *scraps])
        path = saved(bytes(data), rng.choice(["a", "a.graph", "a.csv"]))
        with contextlib.suppress(mvc.InputError), warnings.catch_warnings(action="ignore"):
            graph = mvc.read(
                path, format=rng.choice([None] * 22 + list(FORMATS)), max_vertices=10**6
            )
            assert graph.targets.max(initial=0) <= max(graph.vertex_count - 1, 0)
            assert mvc.verify(graph, mvc.solve(graph, "edge-deletion", weight=False))


@pytest.mark.parametrize("format", ["metis", "pace", "dimacs", "mtx", "edges", "dimacs-binary"])
def test_a_file_cut_at_a_line_end_never_passes_silently(format, tmp_path, saved):
    network = nx.convert_node_labels_to_integers(nx.gnm_random_graph(12, 31, seed=1), 1)
    write_graph(mvc.as_graph(network), tmp_path / "whole", format)
    lines = (tmp_path / "whole").read_bytes().splitlines(keepends=True)
    for count in range(1, len(lines)):
        with pytest.raises(mvc.InputError):
            mvc.read(saved(b"".join(lines[:count]), "a.graph" if format == "metis" else "a"))


@pytest.mark.parametrize(("gap", "end"), [(" ", "\n"), ("\t", "\r\n"), (",", "\n")])
def test_numbers_of_every_length_are_read_exactly(gap, end, saved):
    rng = random.Random(1)
    words = [
        rng.choice(["", "", "", "0"]) + str(rng.randrange(10 ** rng.randint(1, 21)))
        for _ in range(4000)
    ]
    labels = [int(it) if str(int(it)) == it and len(it) <= 18 else it for it in words]
    text = "".join(f"{u}{gap}{v}{end}" for u, v in zip(words[::2], words[1::2], strict=True))
    expected = set(map(frozenset, zip(labels[::2], labels[1::2], strict=True)))
    assert labelled_edges(mvc.read(saved(text), header=False)) == expected


@pytest.mark.parametrize(
    ("top", "gap"), [("p edge 50 300\n", " "), ("source target\n", " "), ("source,target\n", ",")]
)
def test_extra_fields_never_change_the_edges(top, gap, saved):
    edges = list(nx.gnm_random_graph(50, 300, seed=1).edges)
    extras = ["1", "0.25", "-3e9", "x" * 60, "", '"a b"', '"1\n2,3"']
    for seed in range(40):
        rng = random.Random(seed)
        lead = [[rng.choice("eeeE")] if top.startswith("p") else [] for _ in edges]
        rows = [
            gap.join([*letter, str(u + 1), str(v + 1), *rng.choices(extras, k=rng.randrange(3))])
            + rng.choice(["\n", "\n", "\r\n", " \n"])
            for letter, (u, v) in zip(lead, edges, strict=True)
        ]
        graph = mvc.read(saved(top + "".join(rows)), delimiter=gap.strip() or None)
        assert labelled_edges(graph) == {frozenset((u + 1, v + 1)) for u, v in edges}, seed


def test_metis_rows_give_every_listed_edge_however_they_are_spoilt(saved):
    for seed in range(600):
        rng = random.Random(seed)
        network = nx.gnp_random_graph(count := rng.randint(2, 7), 0.5, seed=seed)
        rows = [sorted(network[vertex]) for vertex in range(count)]
        for row in rng.choices(rows, k=rng.randrange(3)):
            start = rng.randint(0, len(row))
            row[start : start + rng.randrange(2)] = rng.choices(range(count), k=rng.randrange(2))
        if seed % 3 == 0:
            rng.shuffle(rng.choice(rows))
        arcs = {(u + 1, v + 1) for u, row in enumerate(rows) for v in row}
        lines = (" ".join(str(v + 1) for v in row) for row in rows)
        path = saved("\n".join([f"{count} {len(network.edges)}", *lines, ""]))
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph = mvc.read(path, format="metis")
        assert labelled_edges(graph) == set(map(frozenset, arcs)), seed
        for u in range(count):
            others = [v for v in range(count) if {(u + 1, v + 1), (v + 1, u + 1)} & arcs]
            assert graph.neighbors(u) == [v for v in others if v != u], seed
        one_sided = sum((v, u) not in arcs for u, v in arcs)
        said = [str(each.message) for each in caught if "one end only" in str(each.message)]
        assert [f": {one_sided} edges" in each for each in said] == [True] * bool(one_sided), seed


def test_ids_with_gaps_become_vertices_in_rising_order():
    for seed in range(200):
        rng = random.Random(seed)
        low = rng.choice([-5, 0, 1, 63, 64, 500])
        ids = range(low, low + rng.choice([2, 64, 65, 300, 10**9]))
        pairs = [rng.choices(ids, k=2) for _ in range(rng.randint(1, 200))]
        graph = mvc.as_graph(np.array(pairs))
        assert list(graph.labels) == sorted({end for pair in pairs for end in pair}), seed
        assert labelled_edges(graph) == set(map(frozenset, pairs)), seed


@pytest.mark.parametrize("count", [63, 64, 65, 1023, 1024, 1025, 17_000])
@pytest.mark.parametrize("spellings", [["v{}"], ["v{}", "{}", "é{}", "0{}"], ["-{}", 'a "{}"']])
def test_many_labels_are_told_apart(count, spellings, saved):
    rng = random.Random(count)
    labels = [rng.choice(spellings).format(number + 1) for number in range(count)]
    pairs = [*itertools.pairwise(labels), *(rng.sample(labels, 2) for _ in labels)]
    text = io.StringIO()
    csv.writer(text).writerows([("source", "target"), *pairs])
    graph = mvc.read(saved(text.getvalue().encode(), "a.csv"))
    assert sorted(map(str, graph.labels)) == sorted(labels)
    found = {frozenset(map(str, edge)) for edge in labelled_edges(graph)}
    assert found == set(map(frozenset, pairs))


def test_two_spellings_of_a_label_are_one_vertex(saved):
    graph = mvc.read(saved("source,target\na,b\n\u00a0a,c\n7\u00a0,b\n7,c\n".encode(), "a.csv"))
    assert graph.labels == (7, "a", "b", "c")
