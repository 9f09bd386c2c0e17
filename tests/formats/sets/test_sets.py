"""Each kind of data set, written here from NetworkX graphs, is read as those graphs."""

import gzip
import json
import random
import shutil
import tracemalloc
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import mvc
from tests.helpers import labelled_edges, shared

GRAPHS = [nx.gnm_random_graph(size, size, seed=size) for size in (5, 8, 6, 7)]
for each in GRAPHS:
    each.add_node(len(each))  # without edges


def arcs(graph):
    return [*graph.edges, *((head, tail) for tail, head in graph.edges)]


def tu(graphs, shuffled=False):
    Path("S").mkdir()
    edges, owners = [], []
    for number, graph in enumerate(graphs, 1):
        edges += [f"{u + len(owners) + 1}, {v + len(owners) + 1}\n" for u, v in arcs(graph)]
        owners += [f"{number}\n"] * len(graph)
    random.Random(1).shuffle(edges if shuffled else [])
    Path("S/S_A.txt").write_text("".join(edges))
    Path("S/S_graph_indicator.txt").write_text("".join(owners))
    Path("S/S_graph_labels.txt").write_text("1\n" * len(graphs))
    return "S"


def ogb(graphs):
    Path("S/raw").mkdir(parents=True)
    for name, rows in {
        "edge": [f"{u},{v}" for graph in graphs for u, v in graph.edges],
        "num-node-list": map(len, graphs),
        "num-edge-list": [len(graph.edges) for graph in graphs],
    }.items():
        Path(f"S/raw/{name}.csv.gz").write_bytes(
            gzip.compress("".join(f"{it}\n" for it in rows).encode())
        )
    return "S"


def text(name, parts, between="\n", encoding="utf-8"):
    Path(name).write_text(between.join(parts) + "\n", encoding)
    return name


def ml4co(graphs, loops=False, **how):
    def line(graph):
        pairs = [*arcs(graph), *((it, it) for it in graph if loops)]
        return " ".join([*(f"{u} {v}" for u, v in pairs), "label", *"0" * len(graph)])

    return text("S.txt", map(line, graphs), **how)


WRITERS = {
    "tu": tu,
    "tu out of order": lambda graphs: tu(graphs, shuffled=True),
    "tu by its file": lambda graphs: tu(graphs) + "/S_A.txt",
    "tu in a zip": lambda graphs: shutil.make_archive("any", "zip", ".", tu(graphs)),
    "ogb": ogb,
    "ogb in a zip": lambda graphs: shutil.make_archive("any", "zip", ".", ogb(graphs)),
    "ml4co": ml4co,
    "ml4co for cliques": lambda graphs: ml4co(graphs, loops=True),
    "ml4co from Windows": lambda graphs: ml4co(graphs, between="\r\n", encoding="utf-16"),
    "ml4co in a zip": lambda graphs: shutil.make_archive("S", "zip", ".", ml4co(graphs)),
    "node-link": lambda graphs: text(
        "S.jsonl", (json.dumps(nx.node_link_data(it)) for it in graphs)
    ),
    "counted edges": lambda graphs: text(
        "S.jsonl", (json.dumps({"y": 1, "n": len(it), "edges": list(it.edges)}) for it in graphs)
    ),
    "edge index": lambda graphs: text(
        "S.jsonl",
        (
            json.dumps({"num_nodes": len(it), "edge_index": [*zip(*arcs(it), strict=True)]})
            for it in graphs
        ),
    ),
    "lists": lambda graphs: text(
        "S.lst", ("".join(f"{v}: {' '.join(map(str, it[v]))}\n" for v in it) for it in graphs)
    ),
    "matrices": lambda graphs: text(
        "S.mat",
        ("".join(" ".join(str(int(u in it[v])) for u in it) + "\n" for v in it) for it in graphs),
    ),
    "graph6": lambda graphs: text(
        "S.g6", (nx.to_graph6_bytes(it, header=False).decode() for it in graphs)
    ),
}


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def is_same(graph, network):
    return (list(graph.labels), labelled_edges(graph)) == (
        list(network),
        set(map(frozenset, network.edges)),
    )


@pytest.mark.parametrize("kind", WRITERS)
def test_a_set_is_read_as_its_graphs_and_never_as_one(kind):
    found = dict(mvc.read_many(source := WRITERS[kind](GRAPHS)))
    assert list(found) == ["S:1", "S:2", "S:3", "S:4"]
    assert all(map(is_same, found.values(), GRAPHS))
    with pytest.raises(mvc.InputError, match="data set of several graphs"):
        mvc.solve(source)


@pytest.mark.parametrize("kind", ["tu", "ogb", "ml4co"])
def test_a_set_of_one_graph_is_that_graph(kind):
    assert is_same(mvc.read(WRITERS[kind](GRAPHS[:1])), GRAPHS[0])


def rewritten(path, change):
    packed = path.suffix == ".gz"
    lines = (gzip.decompress if packed else bytes)(path.read_bytes()).decode().splitlines()
    content = "".join(f"{it}\n" for it in change(lines)).encode()
    path.write_bytes(gzip.compress(content) if packed else content)


@pytest.mark.parametrize(
    ("kind", "file", "line"),
    [
        *[("tu", "S/S_A.txt", line) for line in (11, 15, 26)],
        ("tu", "S/S_graph_indicator.txt", 9),
        ("ogb", "S/raw/edge.csv.gz", 6),
        ("ogb", "S/raw/num-node-list.csv.gz", 2),
        ("ml4co", "S.txt", 2),
        ("node-link", "S.jsonl", 2),
        ("matrices", "S.mat", 9),
    ],
)
def test_a_damaged_line_costs_its_own_graph(kind, file, line):
    source = WRITERS[kind](GRAPHS)
    rewritten(Path(file), lambda lines: [*lines[: line - 1], "0 x?", *lines[line:]])
    first, damaged, *others = dict(mvc.read_many(source, on_error="yield")).values()
    assert all(map(is_same, [first, *others], [GRAPHS[0], *GRAPHS[2:]]))
    assert (len(others), Path(file).name in str(damaged)) == (2, True)
    assert kind in ("node-link", "matrices") or f"line {line}" in str(damaged)


@pytest.mark.parametrize(("kind", "file"), [("tu", "S/S_A.txt"), ("ogb", "S/raw/edge.csv.gz")])
def test_the_graphs_after_a_cut_are_not_taken_for_empty(kind, file):
    source = WRITERS[kind](GRAPHS)
    rewritten(Path(file), lambda lines: lines[: len(lines) * 3 // 10])
    first, *others = dict(mvc.read_many(source, on_error="yield")).values()
    assert (is_same(first, GRAPHS[0]), ["cut short" in str(it) for it in others]) == (
        True,
        [True] * 3,
    )


@pytest.mark.parametrize(
    ("kind", "file"),
    [("tu", "S/S_graph_indicator.txt"), ("tu", "S/S_A.txt"), ("ogb", "S/raw/num-edge-list.csv.gz")],
)
def test_a_missing_file_is_named_and_costs_no_other_source(kind, file):
    source = WRITERS[kind](GRAPHS)
    Path(file).unlink()
    missing, other = dict(mvc.read_many([source, "gnp[n=3]"], on_error="yield")).values()
    assert (f"{Path(file).name} is missing" in str(missing), other.vertex_count) == (True, 3)


@pytest.mark.parametrize("is_sorted", [True, False])
def test_a_long_table_is_split_by_a_column_or_gives_a_warning(is_sorted):
    rows = [(f"g{at}", u, v, 0.5) for at, it in enumerate(GRAPHS) for u, v in it.edges]
    frame = pd.DataFrame(rows, columns=["graph_id", "atom", "partner", "length"])
    frame = frame if is_sorted else frame.sample(frac=1, random_state=1)
    frame.to_csv("S.csv", index=False)
    for source, prefix in (("S.csv", "S:"), (frame, "")):
        found = dict(mvc.read_many(source, split_by="graph_id"))
        assert {name: labelled_edges(it) for name, it in found.items()} == {
            f"{prefix}g{at}": set(map(frozenset, it.edges)) for at, it in enumerate(GRAPHS)
        }
        with pytest.warns(mvc.InputWarning, match="'graph_id' this may be several graphs"):
            mvc.as_graph(source, columns=("atom", "partner"))
    with pytest.raises(mvc.InputError, match="no column 'mol'"):
        list(mvc.read_many("S.csv", split_by="mol"))


def test_a_folder_takes_every_format_and_says_what_it_passes_over():
    text("a.gph", ["p edge 2 1", "e 1 2"])
    text("b.json", ['{"x": ["y"]}'])
    text("c.cnf", ["p cnf 1 1", "1 0"])
    for other in ("notes.json", "a.sol"):
        text(other, ['{"seed": 3}'])
    with pytest.warns(mvc.InputWarning, match=r"passed over .*\(2\): a.sol, notes.json"):
        assert list(dict(mvc.read_many("."))) == ["a", "b", "c"]


@pytest.mark.parametrize("seed", range(20))
def test_a_formulas_graph_has_a_vertex_for_each_clause_that_can_be_satisfied(seed):
    rng = random.Random(seed)
    clauses = [rng.choices([-3, -2, -1, 1, 2, 3], k=rng.randint(1, 3)) for _ in range(9)]
    text("f.cnf", ["c x", "p cnf 3 9", *(" ".join(map(str, [*it, 0])) for it in clauses), "%", "0"])
    truths = [{a, b, c} for a in (1, -1) for b in (2, -2) for c in (3, -3)]
    most = max(sum(not truth.isdisjoint(it) for it in clauses) for truth in truths)
    result = mvc.maximum_independent_set("f.cnf")
    assert (result.size, result.vertices) == (most, sum(map(len, clauses)))


@pytest.mark.parametrize(
    ("body", "cause"),
    [("1 0\n2", "cut short"), ("1 x 0 2 0", "line 2: 'x'"), ("1 0 3 0", "variable 3")],
)
def test_a_damaged_formula_is_refused(body, cause):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.read(text("f.cnf", ["p cnf 2 2", body]))


def test_a_text_set_is_never_held_whole():
    line = Path(ml4co([nx.complete_graph(40)])).read_text()
    Path("S.txt").write_text(line * 300)
    next(mvc.read_many("S.txt"))
    tracemalloc.start()
    count = sum(1 for _ in mvc.read_many("S.txt"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, peak < len(line) * 150) == (300, True)


def test_mutag_has_its_known_optima():
    graphs = dict(mvc.read_many(shared("sets/MUTAG"))).values()
    assert (len(graphs), sum(mvc.maximum_independent_set(it).size for it in graphs)) == (188, 1835)
