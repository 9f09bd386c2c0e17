import bz2
import csv
import gzip
import lzma
import warnings

import pytest

import mvc
from tests.helpers import labelled_edges, shared

EDGES = {frozenset(pair) for pair in [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5)]}
ROWS = "1 2\n1 3\n2 3\n3 4\n4 5\n"
NODES = "".join(f'<node id="{vertex}"/>\n' for vertex in range(1, 6))
LINKS = "".join(f'<edge source="{row[0]}" target="{row[2]}"/>\n' for row in ROWS.splitlines())
CLEAN = {
    "metis": "5 5\n2 3\n1 3\n1 2 4\n3 5\n4\n",
    "metis fmt 1": "% note\n5 5 1\n2 9 3 9\n1 9 3 9\n% note\n1 9 2 9 4 9\n3 9 5 9\n4 9\n",
    "metis fmt 111": "5 5 111\n1 7 2 9 3 9\n1 7 1 9 3 9\n1 7 1 9 2 9 4 9\n1 7 3 9 5 9\n1 7 4 9\n",
    "metis fmt 100": "5 5 100\n1 2 3\n1 1 3\n1 1 2 4\n1 3 5\n1 4\n",
    "pace": f"c note\np td 5 6\n{ROWS}c note\n2 1\n",
    "dimacs": "p edge 5 5\n" + "".join(f"e {row}\n" for row in ROWS.splitlines()),
    "dimacs twice": "p col 5 10\n" + "".join(f"e {r}\ne {r[::-1]}\n" for r in ROWS.splitlines()),
    "mtx": f"%%MatrixMarket matrix coordinate pattern symmetric\n% note\n5 5 5\n{ROWS}",
    "snap": f"# Nodes: 5 Edges: 5\n# FromNodeId\tToNodeId\n{ROWS}".replace("1 ", "1\t"),
    "konect": "% sym posweighted\n% 5 5 5\n" + ROWS.replace("\n", " 0.5\n"),
    "edges": ROWS,
    "networkx": ROWS.replace("\n", " {'weight': 1, 'colour': 'red'}\n"),
    "csv": "Source,Target\n" + ROWS.replace(" ", ","),
    "gml": "graph [\n"
    + "".join(f"node [ id {vertex} ]\n" for vertex in range(1, 6))
    + "".join(f"edge [ source {r[0]} target {r[2]} ]\n" for r in (ROWS * 2).splitlines())
    + "]\n",
    "graphml": '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">\n'
    f"{NODES}{LINKS}</graph></graphml>\n",
    "gexf": '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph>\n'
    f"<nodes>{NODES}</nodes><edges>{LINKS}</edges></graph></gexf>\n",
}
SAVED_AS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank rows around": lambda text: f"\n\n{text}\n\n".encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED_AS)
@pytest.mark.parametrize("format", CLEAN)
def test_the_content_alone_tells_the_graph_however_it_is_saved(format, way, saved):
    assert labelled_edges(mvc.read(saved(SAVED_AS[way](CLEAN[format]), "file"))) == EDGES


@pytest.mark.parametrize(
    "text",
    [
        "SOURCE;TARGET\n1;2\n1;3\n\n;\n2;3\n3;4\n4;5\n",
        'sep=;\n"from";"to"\n"1";"2"\n"1";"3"\n"2";"3"\n"3";"4"\n"4";"5"\n',
        "My network, 2024 survey, draft\n\nSource,Target\n1,2\n1,3\n2,3\n3,4\n4,5\n",
        "Id;Target;Weight;Source\n9;2;0,5;1\n8;3;;1\n7;3;1,5;2\n6;4;1;3\n5;5;1;4\n",
        'Note\tsource\ttarget\n"two\nlines"\t1\t2\n\t1\t3\nx\t2\t3\nx\t3\t4\nx\t4\t5\n',
        f"from, to\n{ROWS}",
        "1, 2\n1, 3\n# note\n2, 3\n3, 4\n4, 5\n",
        f"A title\n{CLEAN['pace']}".upper(),
    ],
)
def test_tables_as_people_keep_them(text, saved):
    assert labelled_edges(mvc.read(saved(text))) == EDGES


def test_labels_come_back_as_typed(saved):
    text = 'source,target\n007,7\nNA,São Paulo\n"Doe, ""J""",#tag\n#tag,-3\n1e3,007\n'
    labels = {"007", 7, "NA", "São Paulo", 'Doe, "J"', "#tag", -3, "1e3"}
    with pytest.warns(mvc.InputWarning, match="'007'|'NA'"):
        assert set(mvc.read(saved(text)).labels) == labels
    with pytest.warns(mvc.InputWarning, match="--encoding"):
        assert set(mvc.read(saved(text.encode("cp1252")), vertices=labels).labels) == labels
    assert "Łódź" in mvc.read(saved("from,to\nŁódź,a\n".encode("cp1250")), encoding="cp1250").labels


def test_many_distinct_labels(saved):
    graph = mvc.read(saved("".join(f"v{i} v{i + 1}\n" for i in range(40_000))))
    assert (graph.vertex_count, graph.edge_count, graph.labels[-1]) == (40_001, 40_000, "v40000")


@pytest.mark.parametrize(
    ("text", "options", "pairs"),
    [
        ("p td 3 2\n0 1\n1 2\n", {}, [(0, 1), (1, 2)]),
        ("10 500\n500 99999999999\n", {}, [(10, 500), (500, 99999999999)]),
        ("% bip unweighted\n1 1\n1 2\n", {}, [("L1", "R1"), ("L1", "R2")]),
        ("a,b,c\n1,2,3\n4,5,6\n", {"columns": ["C", "a"]}, [(1, 3), (4, 6)]),
        ("1,2,3\n4,5,6\n", {"columns": [2, 3]}, [(2, 3), (5, 6)]),
        ("who,whom\nx,y\ny,z\n", {"header": True}, ["xy", "yz"]),
        ("p,q\nx,y\ny,z\n", {"header": False}, ["pq", "xy", "yz"]),
        ("source,target\n0,0\n", {"ignore_loops": True}, []),
        ("from,to\nx,y\ny,z\n", {"header": False}, [("from", "to"), "xy", "yz"]),
        ("u v\nv w\n", {}, ["uv", "vw"]),
        ("4 1\n\n3\n2\n", {"format": "metis"}, [(2, 3)]),
        ("1 1\n1 2\n", {"ignore_loops": True}, [(1, 2)]),
        ("p td 3 9\n1 2\n", {"ignore_counts": True}, None),
        (b"11\np edge 3 2\n\x00\x80\x40", {}, [(1, 2), (2, 3)]),
    ],
)
def test_ids_columns_and_options(text, options, pairs, saved):
    with warnings.catch_warnings(action="ignore" if pairs is None else "error"):
        graph = mvc.read(saved(text), **options)
    assert labelled_edges(graph) == set(map(frozenset, [(1, 2)] if pairs is None else pairs))


@pytest.mark.parametrize(
    ("text", "name", "warning", "edges"),
    [
        ("3 7\n2\n1 3\n2\n", "a.graph", "declares 7 edges", 2),
        ("3 2\n2 3\n1\n\n", "a.graph", "one end only", 2),
        ("p edge 3 4\ne 1 2\ne 2 3\n", "a.col", "declares 4 edges", 2),
        ("1 1\n1 2\n2 2\n", "a.edges", "--ignore-loops", 1),
        ("% asym\n1 2\n2 1\n", "a", "direction", 1),
        ("30 29\n" + "".join(f"{3 * i} {3 * i + 3}\n" for i in range(29)), "a", "counts", 29),
        ("from,to\n#N/A,1\n1,2\n2,3\n3,4\n", "a", r"'#N/A' \(line 2\)", 4),
        ("from,to\n1.0,2\n2.0,3\n3,a\na,b\n3,b\n", "a", "2 and '2.0' .* are read as two", 5),
        ("from,to\n", "a", "no edge", 0),
        ("left right\n1 2\n2 3\n", "a", "--no-header", 2),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.0e5\n3 1 -.5\n",
            "a",
            "zero",
            1,
        ),
    ],
)
def test_a_doubt_is_one_warning(text, name, warning, edges, saved):
    with pytest.warns(mvc.InputWarning, match=warning) as caught:
        assert mvc.read(saved(text, name)).edge_count == edges
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("", "a", "empty"),
        ("p td 3 3\n1 2\n2 3\n", "a", "cut short: it lists 2 of 3"),
        ("p td 3 4\n1 2\n2 3\n", "a", "cut short"),
        ("p edge 3 4\ne 1 2\ne 2 1\n", "a", "cut short"),
        ("5 5\n2 3\n1 3\n1 2 4\n", "a", "cut short"),
        ("4 4\n2 4\n1 3\n2 4\n1", "a.graph", "cut short"),
        ("# Nodes: 3 Edges: 3\n1 2\n", "a", "cut short"),
        ("% sym\n% 3 3 3\n1 2\n", "a", "cut short"),
        ("a,b\nb,c\nc", "a.csv", "line 3: .* cut short"),
        ('a,b\nb,"c', "a.csv", "line 2: a quote"),
        (CLEAN["mtx"][:-4], "a", "cut short"),
        (CLEAN["graphml"][:-30], "a", "cut short"),
        # The bytes become the test's id, on which all workers must agree: no time stamp.
        (gzip.compress(ROWS.encode(), mtime=0)[:-9], "a", "cut short"),
        (b"11\np edge 3 2\n\x00\x80", "a", "cut short"),
        ("c note\np td 3 2\n1 2\n\n2 4\n", "a", "line 5: vertex 4 is outside"),
        ("p td 3 2\n1 2\n2 x\n", "a", "line 3: 'x' is not a vertex"),
        ("p td 3 1\n-1 2\n", "a", "line 2: '-1'"),
        ("p edge 3 2\ne 1 2\nedge 2 3\n", "a", "line 3: .* not 'edge'"),
        ("p edge 3 2\ne 1 2\nn 1 5\ne 2 4\n", "a", "line 4: vertex 4 is outside"),
        ("2 1\n2\n% note\n1 3\n", "a.graph", "line 4: vertex 3"),
        ("3 3\n2 3\n1 3\n1 2\n", "a", "--format metis"),
        ("who,whom\nx,y\ny,z\n", "a", "--header"),
        ("3 2\n1 2\n2 3\n", "a", "--no-header"),
        ("p td 2000000000 1\n1 2\n", "a", "--max-vertices"),
        ("2000000000 1\n2\n1\n", "a.graph", "--max-vertices"),
        ("<html>Not found</html>", "a.gr", "web page"),
        (b"PK\x03\x04....", "a.zip", "ZIP"),
        ("p wcnf 2 1\n1 2 0\n", "a", "not a graph"),
    ],
)
def test_bad_input_names_file_line_and_cause(text, name, cause, saved):
    with pytest.raises(mvc.InputError, match=cause) as caught:
        mvc.read(path := saved(text, name))
    assert str(path) in str(caught.value)


def test_limits_can_be_set(saved):
    path = saved(gzip.compress(ROWS.encode() * 100))
    for limit in ("vertices", "edges", "bytes"):
        with pytest.raises(mvc.InputError, match=f"--max-{limit}"):
            mvc.read(path, **{f"max_{limit}": 4 if limit != "bytes" else 500})


def test_vertex_weights(saved):
    assert mvc.read(saved("p edge 2 1\nn 1 0.5\nn 2 3\ne 1 2\n")).weights.tolist() == [0.5, 3]
    two = saved("2 1 10 2\n4 5 2\n6 7 1\n", "a.graph")
    assert mvc.read(two, weight="2").weights.tolist() == [5, 7]
    with pytest.raises(mvc.InputError, match="--weight-name"):
        mvc.read(two, weight=True)
    with pytest.raises(mvc.InputError, match="vertex 2 has no weight"):
        mvc.read(saved("p edge 2 1\nn 1 4\ne 1 2\n"), weight=True)


def test_real_files_read_to_their_known_counts_and_optima():
    table = shared("formats/expected.tsv")
    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        with warnings.catch_warnings(action="ignore"):
            path = table.with_name(row["file"])
            graph, loopless = (
                mvc.read(path, weight=False, ignore_loops=it) for it in (False, True)
            )
        found = [graph.vertex_count, graph.edge_count, len(graph.loops)]
        found += [mvc.solve(each).lower_bound for each in (graph, loopless)]
        keys = ("vertices", "edges", "loops", "optimum", "optimum_ignoring_loops")
        assert found == [int(row[key]) for key in keys], row["file"]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1: 2\n2: 1 3\n3: 2\n\nAcyclic: Yes\nDiameter: 2\n", "read as notes"),
        ("p edge 3 \ne 1 2\ne 2 3\n", "no number of edges"),
    ],
)
def test_notes_below_a_list_and_a_header_without_the_edges(text, warning, saved):
    with pytest.warns(mvc.InputWarning, match=warning):
        graph = mvc.read(saved(text))
    assert (list(graph.labels), graph.edges()) == ([1, 2, 3], [(0, 1), (1, 2)])


def test_a_column_of_scores_is_no_end(saved):
    text = "day,overlap,site_b,site_a\nMon,0.2,Ash,Elm\nTue,0.6,Ash,Fir\n"
    with pytest.warns(mvc.InputWarning, match="'site_b' and 'site_a'"):
        assert mvc.read(saved(text), where="overlap>0.4").labels == ("Ash", "Elm", "Fir")
