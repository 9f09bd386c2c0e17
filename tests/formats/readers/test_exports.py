"""Pajek, graph6, JSON, .npz and archives."""

import gzip
import io
import json
import os
import re
import tarfile
import zipfile

import numpy as np
import pytest
from scipy import sparse

import mvc
from mvc.formats.options import READ_FORMATS
from mvc.formats.table import FORMAT_TABLE
from tests.helpers import ROOT, labelled_edges

PATH = {frozenset("ab"), frozenset("bc")}
NAMES = '*Vertices 4\n1 "a"\n2 "b" 0.1 0.2\n3 c\n4 "d e"\n'
NODES = [{"id": name} for name in ("a", "b", "c", "d e")]
EDGES = b"from,to\na,b\nb,c\n"


def node_link(nodes, links, key="links"):
    return json.dumps({"nodes": nodes, key: links})


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(files):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:bz2") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        f"% note\n*Network n\n{NAMES}*Arcs\n*Edges 2\n1 2 0.5\n2 3\n",
        f"{NAMES}*Edges :1\n1 2\n*Edges :2\n3 2\n",
        f"{NAMES}*Edgeslist\n2 1 3\n",
        f"{NAMES}*Matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        node_link(NODES, [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]),
        node_link(NODES, [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}], "edges"),
        node_link(
            [{"name": node["id"]} for node in NODES],
            [{"source": 0, "target": 1}, {"source": 1, "target": 2}],
        ),
        node_link(["a", "b", "c", "d e"], [["a", "b"], ["b", "c"]]),
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        '<key id="k" for="node" attr.name="ok" attr.type="boolean"/><graph>'
        '<node id="a"><data key="k">\n true </data></node><node id="b"/><node id="c"/>'
        '<node id="d e"/><edge source="a" target="b"/><edge source="b" target="c"/>'
        "</graph></graphml>",
    ],
)
def test_names_and_isolated_vertices(text, saved):
    graph = mvc.read(saved(text, "file"))
    assert (labelled_edges(graph), graph.labels) == (PATH, ("a", "b", "c", "d e"))


def test_a_node_link_file_has_weights(saved):
    text = node_link([{"id": 1, "cost": 5}, {"id": 2}], [{"source": 1, "target": 2}])
    assert mvc.read(saved(text), weight="cost", default_weight=2).weights.tolist() == [5, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NAMES, "cut short"),
        (f"{NAMES}*Edges 2\n1 2\n", "cut short"),
        (f"{NAMES}*Edges\n1 5\n", "line 7: vertex 5"),
        (f"{NAMES}*Edges\n1 2\n{NAMES}", "one network"),
        ("Bw\nBW\n", "several graphs"),
        (">>graph6<<Dx", "take 3 characters"),
        (":~~~~~~~~", "--max-vertices"),
        (node_link(NODES, [{"source": "a", "target": "z"}]), "'z'"),
        (node_link(NODES * 2, []), "same id"),
        (node_link(NODES, [{"a": 1}]), "source"),
        (node_link(NODES, [])[:-4], "cut short"),
        ('{"nodes": [,]}', ": not valid JSON"),
        ('{"nodes": ["b"]}', "not a node-link"),
        ('{"0": {"0": 1}, "1": {"0": 2}}', "--columns"),
        ("[" * 900 + "]" * 900, "edge|nested"),
        ("<graphml><graph></graphml>", ": not valid graphml"),
        ("/* note */\ngraph {\n a -- b\n}\n", "DOT"),
    ],
)
def test_what_is_wrong_is_named(text, cause, saved):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.read(saved(text))


def test_npz_files_that_hold_no_graph(tmp_path):
    path = tmp_path / "a.npz"
    broken = {"format": b"csr", "shape": (2, 2), "data": [1], "indices": [7], "indptr": [0, 1, 1]}
    for arrays, cause in [({"a": np.eye(2)}, "save_npz"), (broken, "damaged")]:
        np.savez(path, **arrays)
        with pytest.raises(mvc.InputError, match=cause):
            mvc.read(path)
    sparse.save_npz(path, sparse.csr_array((1000, 1000)))
    for limit in ("vertices", "bytes"):
        with pytest.raises(mvc.InputError, match=f"--max-{limit}"):
            mvc.read(path, **{f"max_{limit}": 999 if limit == "vertices" else 3000})


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_the_one_graph_in_an_archive(pack, saved, tmp_path):
    beside = {"g/README.txt": b"1 2\n", "__MACOSX/._g.csv": b"\0", "g/meta.g": b"name: g\n"}
    for name, data in {"../g.csv": EDGES, "g/out.g": EDGES, "g.gz": gzip.compress(EDGES)}.items():
        assert labelled_edges(mvc.read(saved(pack({**beside, name: data}), "a"))) == PATH
    assert os.listdir(tmp_path) == ["a"]
    two = saved(pack({"g/nodes.csv": b"a,1\n", "g/edges.csv": EDGES}))
    with pytest.raises(mvc.InputError, match=r"g/nodes.csv, g/edges.csv.*--member"):
        mvc.read(two)
    assert labelled_edges(mvc.read(two, member="edges.csv")) == PATH
    with pytest.warns(mvc.InputWarning, match="not other.dat"):
        mvc.read(saved(pack({"g.csv": EDGES, "other.dat": b"1 2\n"})))


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_keeps_to_the_limits_and_names_its_damage(pack, saved):
    large = pack({"g.txt": b"1 2\n" * 50_000})
    with pytest.raises(mvc.InputError, match="--max-bytes"):
        mvc.read(saved(large), max_bytes=100_000)
    with pytest.raises(mvc.InputError, match="archive"):
        mvc.read(saved(large[:-30]))
    with pytest.raises(mvc.InputError, match="inside an archive"):
        mvc.read(saved(pack({"inner.zip": zipped({"g.csv": EDGES})})))
    with pytest.raises(mvc.InputError, match="spreadsheet"):
        mvc.read(saved(zipped({"[Content_Types].xml": b"", "xl/sheet.xml": b""})))


def test_each_example_in_the_manual_is_the_path_that_it_says(saved):
    manual = (ROOT / "docs" / "reference" / "reading.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (`[a-z].*?) \|[^|]*\|([^|]*)\|[^|]*\|$", manual)
    assert {name for names, _ in rows for name in re.findall("`(.*?)`", names)} == {
        it.name for it in FORMAT_TABLE.values() if it.name in READ_FORMATS and not it.files
    }
    for names, examples in rows:
        for format, example in zip(
            *(re.findall("`(.*?)`", it) for it in (names, examples)), strict=False
        ):
            graph = mvc.read(saved(example.replace(" / ", "\n") + "\n"), format=format)
            assert (sorted(graph.degrees), len(graph.loops)) == ([1, 1, 2], 0), format
