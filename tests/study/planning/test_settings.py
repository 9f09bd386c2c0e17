"""A study keeps what it was told, and says what it hides."""

import re
import shutil
from pathlib import Path

import networkx as nx
import pytest

import mvc
from mvc.cli.common.printing import live_line
from mvc.jobs.sources import finder_for
from mvc.study.planning.algorithm_specs import parse_spec
from mvc.study.planning.inputs import StudyGraph, gather, pack_graph, unpack_graph
from mvc.study.record import Record
from mvc.study.running.forecast import StudyForecast
from mvc.study.storage.store import Store
from tests.helpers import labelled_edges, pace_text
from tests.study.helpers import PATH, QUICK, said, stored

STUDY = ("study", "--out", "out", "--no-figures")


def test_settings_stay_and_the_folder_alone_resumes(cli, graphs, saved, monkeypatch):
    add = Store.add

    def interrupting(store, records):
        add(store, records)
        if len(stored("out")) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Store, "add", interrupting)
        limits = ("--seeds", 2, "--time-limit", 7, "--max-steps", 300)
        done = cli(
            *STUDY, graphs / "tree_a.gr", "--algorithms", "ils,quick=fastvc[reduce]", *limits
        )
    assert (done.status, "`mvc study --out out` makes the rest" in done.err) == (130, True)
    assert "it lacks 3 of 5 runs" in said(cli("report", "out", "--no-figures").out)
    assert 'class="verdict incomplete"' in Path("out/report.html").read_text()

    shutil.rmtree(graphs)
    assert (cli(*STUDY).err, len(stored("out"))) == ("", 6)
    assert 'class="verdict complete"' in Path("out/report.html").read_text()

    assert cli(*STUDY, saved(pace_text(nx.cycle_graph(5)), "ring.gr")).err == ""
    summary = mvc.open_study("out").summary
    assert summary[["graph", "algorithm", "runs"]].to_numpy().tolist() == [
        [graph, name, runs]
        for graph in ("tree_a", "ring")
        for name, runs in (("bnb", 1), ("ils", 2), ("quick", 2))
    ]

    before = stored("out")
    warning = cli(*STUDY, "--drop", "ils").err
    assert "hides 4 runs of ils on tree_a and ring" in warning
    assert set(mvc.open_study("out").runs["algorithm"]) == {"bnb", "quick"}
    assert "4 hidden runs" in Path("out/report.html").read_text()
    advice = re.search("`mvc (.*)`", warning)[1].split()
    assert re.search("^ils ", cli(*advice, "--no-figures").out, re.MULTILINE)
    assert "no algorithm or graph 'ils' to drop" in cli(*STUDY, "--drop", "ils").err
    assert stored("out") == before


def test_weights_and_a_function_stay_too(tmp_path):
    def weighted(graph):
        nx.set_node_attributes(graph, 2.5, "cost")
        return graph

    algorithms = {"all": lambda network: network}
    first = {"path": weighted(nx.path_graph(3))}
    mvc.run_study(first, out=tmp_path, weight="cost", algorithms=algorithms, **QUICK)
    study = mvc.run_study({"ring": weighted(nx.cycle_graph(4))}, out=tmp_path, figures=False)
    assert study.summary["mean_weight"].tolist() == [2.5, 7.5, 5, 10]
    with pytest.warns(mvc.InputWarning, match="now has no weights, which hides 6 runs"):
        mvc.run_study(PATH, out=tmp_path, weight=False, algorithms=[], figures=False)
    assert mvc.open_study(tmp_path, all_runs=True).optima["lower_bound"].tolist()[1:] == [2.5, 5]


@pytest.mark.parametrize(
    "graph", [nx.Graph([("São", 1), (1, 1), (1, "1")]), nx.path_graph(3), nx.empty_graph(0)]
)
def test_the_stored_copy_is_the_graph(graph):
    def load(each):
        return mvc.as_graph(each, weight=dict.fromkeys(each, 0.5), vertices=list(each))

    (it,) = gather(finder_for(load, {}, True, None), {"g": graph})
    copy = unpack_graph(pack_graph(it.graph), "g", it.hash)
    assert labelled_edges(copy) == set(map(frozenset, graph.edges()))
    assert copy.weights.tolist() == [0.5] * len(graph)
    with pytest.raises(mvc.InputError, match="copy of g is damaged"):
        unpack_graph(pack_graph(it.graph)[:-30], "g", it.hash)


def test_progress_names_the_graph_and_the_time_left(capsys):
    forecast, spec = StudyForecast(), parse_spec("fastvc", 600, None)
    graphs = [StudyGraph(name, None, name, None) for name in ("star", "power")]
    for graph in graphs:
        for seed in (1, 2):
            forecast.submit(graph, spec, seed)
    assert str(forecast.progress(2, now=0)) == "star: fastvc, 0 of 4 runs done, about 20 min left"
    assert [forecast.progress(2, now).seconds_left for now in (300, 900)] == [900, 600]
    for seed in (1, 2):
        forecast.finish(Record("star", spec.key, seed, {}, seconds=20 * seed))
    with live_line(log_every=0) as show:
        show(str(forecast.progress(1, now=900)))
    assert capsys.readouterr().err == "power: fastvc, 2 of 4 runs done, about 60 s left\n"


def test_rows_are_picked_and_lone_vertices_kept(cli, saved):
    Path("tables").mkdir()
    table = saved("a,b,score\nAnn,Bob,0.9\nBob,Cy,0.1\nAnn,Cy,0.2\n", "tables/kin.csv")
    people = saved("Ann\nBob\nCy\nDee\n", "tables/people.txt")
    words = ("--where", "score>0.5", "--vertices", people)
    cli(*STUDY, "tables", *words, "--problem", "independent-set", "--algorithms", "")
    before = stored("out")
    for source, vertices in (
        ("tables", people),
        ({"kin": table}, iter(["Ann", "Bob", "Cy", "Dee"])),
    ):
        study = mvc.run_study(
            source, out="out", where="score>0.5", vertices=vertices, figures=False
        )
        columns = ["graph", "size", "vertices", "edges"]
        assert (study.optima[columns].to_numpy().tolist(), stored("out")) == (
            [["kin", 3, 4, 1]],
            before,
        )
    assert "so name the files too" in cli(*STUDY, "--where", "score>0").err
    with pytest.raises(mvc.InputError, match="so pass the graphs too"):
        mvc.run_study(out="out", where="score>0")
    with pytest.raises(TypeError, match="seed"):
        mvc.run_study(out="out", seed=3)
