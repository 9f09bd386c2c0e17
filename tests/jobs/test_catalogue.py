import functools
import hashlib
import http.server
import threading
from dataclasses import replace

import pytest

import mvc
from mvc.jobs import catalogue
from tests.helpers import shared

CONTENT = b"p td 3 2\n1 2\n2 3\n"


@pytest.fixture
def entry(tmp_path, monkeypatch, saved):
    """The only entry of the catalogue, served on loopback."""
    monkeypatch.delenv("MVC_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(catalogue, "cache_folder", lambda: tmp_path / "cache")
    saved(CONTENT, "served.gr")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        url = f"http://127.0.0.1:{server.server_port}/served.gr"
        own = catalogue.Entry(
            "bhoslib", "set/tiny.gr", 3, 2, 1, hashlib.sha256(CONTENT).hexdigest(), url
        )
        monkeypatch.setattr(catalogue, "entries", lambda: [own])
        yield own
        server.shutdown()


def test_a_download_is_checked_and_kept(entry, cli, tmp_path):
    assert " no\n" in cli("data", "list").out
    assert cli("data", "fetch", "bhoslib").out == f"{entry.path}\n"
    (tmp_path / "served.gr").unlink()
    assert catalogue.fetch(entry).read_bytes() == CONTENT
    assert " yes\n" in cli("data", "list").out


def test_a_failed_download_says_which_file_to_put_where(entry):
    for cause, broken in (
        ("wrong hash", replace(entry, sha256="0" * 64)),
        ("answers 404", replace(entry, url=f"{entry.url}.absent")),
    ):
        with pytest.raises(mvc.InputError, match=cause) as caught:
            catalogue.fetch(broken)
        assert f"save {broken.url} as {entry.path}" in str(caught.value)
        assert not entry.path.exists()


@pytest.mark.parametrize("proxy", ["http://me:secret@127.0.0.1:port", "odd://127.0.0.1", "http://"])
def test_a_bad_proxy_setting_is_no_wrong_hash(proxy, entry, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy)
    with pytest.raises(mvc.InputError, match=r"(?i)cannot download .* in .*http_proxy") as caught:
        catalogue.fetch(entry)
    assert not any(word in str(caught.value) for word in ("wrong hash", "secret"))


def test_mvc_data_is_used_instead_and_checked_too(entry, monkeypatch, tmp_path, saved):
    monkeypatch.setenv("MVC_DATA", str(tmp_path))
    with pytest.raises(mvc.InputError, match="is missing"):
        catalogue.fetch(entry)
    saved(b"changed", "tiny.gr")
    with pytest.raises(mvc.InputError, match="another hash"):
        catalogue.fetch(entry)
    assert saved(CONTENT, "tiny.gr") == catalogue.fetch(entry)


def test_a_published_optimum_is_a_further_cross_check(entry, monkeypatch, tmp_path):
    options = {"suite": "bhoslib", "out": tmp_path / "out", "algorithms": [], "figures": False}
    assert mvc.run_study(**options).optima["published"].tolist() == [1]
    monkeypatch.setattr(catalogue, "entries", lambda: [replace(entry, optimum=2)])
    with pytest.raises(mvc.SolverError, match="the published optimum of 2 is above"):
        mvc.run_study(**options)


@pytest.mark.slow
def test_the_catalogue_fits_the_real_files():
    for each in catalogue.entries():
        shared(each.file)
        graph = mvc.read(catalogue.fetch(each))
        assert (graph.vertex_count, graph.edge_count) == (each.vertices, each.edges)
    assert len(catalogue.select("dimacs10")) == 11


def test_a_converted_graph_is_checked_by_its_shape(entry, saved):
    wanted = catalogue.shape(mvc.as_graph([(7, 5), (5, 6)]))
    converted = replace(entry, file="set/tiny.clq.bz2", sha256=wanted)
    saved("p edge 3 2\nn 1 4\nn 2 5\nn 3 6\ne 1 2\ne 2 3\n", "served.gr")
    graph = mvc.read(catalogue.fetch(converted))
    assert (graph.edge_count, graph.weights, converted.problem) == (2, None, "clique")
    converted.path.unlink()
    saved("p td 3 3\n1 2\n2 3\n1 3\n", "served.gr")
    with pytest.raises(mvc.InputError, match="gives another graph"):
        catalogue.fetch(converted)


def test_graphs_with_a_rule_need_no_download(monkeypatch, tmp_path):
    monkeypatch.delenv("MVC_DATA", raising=False)
    monkeypatch.setattr(catalogue, "cache_folder", lambda: tmp_path)
    for each in catalogue.entries():
        if "://" not in each.url and each.edges < 30_000:
            assert mvc.read(catalogue.fetch(each)).edge_count == each.edges
    assert len(list(tmp_path.rglob("*.bz2"))) == 9
