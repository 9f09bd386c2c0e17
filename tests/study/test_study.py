import html.parser
import shutil
import sqlite3
from pathlib import Path

import networkx as nx
import pytest
from matplotlib.text import Text

import mvc
from mvc.study.storage.store import Store
from tests.helpers import hard_graph
from tests.study.helpers import PATH, QUICK, rows, stored


def test_the_command_writes_the_tables_and_report_rebuilds_them(cli, graphs):
    done = cli("study", graphs, "--out", "out", "--seeds", 3, "--max-steps", 5000, "--no-figures")
    assert (done.status, "2 of 2 optima are proved" in done.out) == (0, True)
    _, clique = nx.max_weight_clique(nx.complement(nx.gnm_random_graph(40, 200, seed=1)), None)
    columns = ("graph", "size", "lower_bound", "status", "proved_by", "cross_check")
    assert [tuple(row[each] for each in columns) for row in rows("out/optima.csv")] == [
        ("dense", str(40 - clique), str(40 - clique), "optimal", "ilp", "confirmed"),
        ("tree_a", "30", "30", "optimal", "ilp", "confirmed"),
    ]
    sizes = [
        int(row["size"]) for row in rows("out/runs.csv") if row["algorithm"] == "edge-deletion"
    ]
    last = [row for row in rows("out/summary.csv") if row["algorithm"] == "edge-deletion"][-1]
    assert float(last["mean_relative_error"]) == pytest.approx(sum(sizes[3:]) / 90 - 1)
    page, runs = Path("out/report.html").read_text(), stored("out")
    Path("out/report.html").unlink()
    shutil.rmtree(graphs)
    assert cli("report", "out", "--no-figures").out == done.out
    assert (Path("out/report.html").read_text(), stored("out")) == (page, runs)


def test_running_again_adds_only_what_is_missing_and_mixes_nothing(tmp_path):
    def added(graphs=PATH, algorithms="fastvc", **changes):
        before = stored(tmp_path) if (tmp_path / "study.sqlite").exists() else set()
        study = mvc.run_study(graphs, out=tmp_path, algorithms=algorithms, **{**QUICK, **changes})
        assert before <= stored(tmp_path)
        return len(stored(tmp_path) - before), len(study.runs)

    assert added() == (4, 3)  # the ILP, bnb, and two seeds
    assert added(exact_time_limit=77) == (0, 3)
    assert added(seeds=3) == (1, 4)
    assert added(algorithms="fastvc[sample_size=5,reduce]") == (2, 6)
    assert added({"other": nx.cycle_graph(5)}) == (4, 9)
    with pytest.warns(mvc.InputWarning, match="from 10 s to 3 s, which hides 9 runs"):
        assert added(time_limit=3) == (3, 3)
    with pytest.warns(
        mvc.InputWarning, match="A graph differs .* 3 runs of bnb and fastvc on path"
    ):
        assert added({"path": nx.path_graph(6)}, time_limit=3) == (4, 3)


@pytest.mark.filterwarnings("ignore:An algorithm of yours has a new version")
def test_a_changed_function_is_not_mixed_with_its_old_runs(tmp_path, saved):
    for cover, size in (("range(5)", 5), ("[1, 3]", 2)):
        file = saved(f"def solve(graph, run):\n    return {cover}\n", "mine.py")
        study = mvc.run_study(
            PATH, out=tmp_path / "out", algorithms={"mine": f"{file}:solve"}, **QUICK
        )
        assert study.runs.query("algorithm == 'mine'")["size"].tolist() == [size, size]
    for spare in (0, 1):
        algorithms = {"closure": (lambda first: lambda graph, run: range(first, 5))(spare)}
        study = mvc.run_study(PATH, out=tmp_path / "out", algorithms=algorithms, **QUICK)
        assert study.cover("path", "closure", seed=2) == list(range(spare, 5))


def test_a_rerun_sees_an_edited_helper_and_loses_nothing(cli, saved):
    def sizes(folder, **keywords):
        runs = mvc.open_study(folder, **keywords).runs
        return runs[runs["algorithm"] != "bnb"].groupby("algorithm")["size"].agg(list).to_dict()

    saved("def solve(graph, run):\n    import helper\n    return helper.COVER\n", "mine.py")
    saved("COVER = range(3)", "helper.py")
    saved("1 2\n2 3\n", "path.txt")
    words = ("study", "--out", "out", "--no-figures", "--algorithms", "mine=mine.py:solve")
    cli(*words, "path.txt", "--seeds", 2)
    shutil.copytree("out", "stale")
    saved("COVER = [1]", "helper.py")
    assert "run again, which hides 2 runs of mine" in cli(*words[:4], "--rerun", "mine").err
    before = stored("out")
    assert (cli(*words).err, stored("out"), sizes("out")) == ("", before, {"mine": [1, 1]})
    assert "no algorithm 'mien' to run again" in cli(*words, "--rerun", "mien").err
    for into, other in (("out", "stale"), ("stale", "out")):
        cli("study", "--out", into, "--merge", other, "--no-figures")
        assert sizes(into, all_runs=True) == {"mine": [1, 1], "mine (before rerun 1)": [3, 3]}


def test_crashes_hangs_and_wrong_covers_fail_alone(tmp_path):
    def moody(graph, run):
        import os
        import time

        print("noise", run.seed)
        return [
            lambda: os._exit(9),
            lambda: time.sleep(999),
            lambda: 1 / 0,
            lambda: [0],
            lambda: [1, 3],
        ][run.seed - 1]()

    options = {"algorithms": [moody], "seeds": 5, "time_limit": 0.1, "figures": False}
    study = mvc.run_study(PATH, out=tmp_path, **options)
    errors = study.runs.query("algorithm == 'moody'")["error"].tolist()
    causes = ("crashed: exit status 9", "hung", "ZeroDivisionError", "no valid cover")
    assert [cause in error for cause, error in zip(causes, errors, strict=False)] == [True] * 4
    assert study.summary.iloc[-1][["runs", "failed", "success_rate"]].tolist() == [5, 4, 0.2]
    outputs = study.runs.query("algorithm == 'moody'")["output"].tolist()
    assert [each.splitlines()[0] for each in outputs] == [f"noise {seed}" for seed in range(1, 6)]
    assert "in moody" in outputs[1]  # where it hung
    assert "4 of 6 runs failed" in (tmp_path / "report.html").read_text()


def test_a_later_run_that_must_compile_is_not_taken_for_hung(tmp_path, monkeypatch):
    def compiling(graph, run):
        import time

        from mvc.compiled import clock

        while clock.compile_listeners:  # as mvc.compiled.jit does
            clock.compile_listeners.pop()()
        clock.pause()
        time.sleep(1.3 * (run.seed == 2))
        clock.resume()
        return [1, 3]

    monkeypatch.setattr("mvc.jobs.job._HANG_SECONDS", 0)
    monkeypatch.setattr("mvc.jobs.watchdog._RESCUE_SECONDS", 0.8)
    study = mvc.run_study(PATH, out=tmp_path, algorithms=[compiling], time_limit=0.3, **QUICK)
    assert study.runs["size"].tolist()[1:] == [2, 2]


def test_auto_fills_in_and_an_open_gap_is_a_range(tmp_path):
    study = mvc.run_study({"hard": hard_graph()}, out=tmp_path, exact_time_limit=0.3, **QUICK)
    assert [each.description["algorithm"] for each in Store(tmp_path).records()].count("auto") == 1
    assert study.optima.loc[0, "status"] == "feasible"
    assert study.summary["mean_relative_error"].isna().all()
    assert "% to " in (tmp_path / "tables" / "errors.md").read_text()


def test_a_disagreement_is_loud(cli, graphs):
    words = ("study", graphs, "--out", "out", "--seeds", 1, "--max-steps", 500, "--no-figures")
    cli(*words)
    with sqlite3.connect("out/study.sqlite") as database:
        database.execute(
            "UPDATE runs SET lower_bound = lower_bound + 1 WHERE description LIKE '%\"bnb\"%'"
        )
    done = cli(*words)
    assert (done.status, "bnb's bound of 31 is above ilp's cover of 30" in done.err) == (3, True)
    assert "CROSS-CHECK FAILED" in Path("out/report.html").read_text()
    assert rows("out/optima.csv")[1]["status"] == "disputed"


def test_labels_of_any_kind_are_stored_as_text(tmp_path):
    study = mvc.run_study({"grid": nx.grid_2d_graph(1, 3)}, out=tmp_path, algorithms=[], **QUICK)
    assert study.cover("grid") == ["(0, 1)"]


def test_a_weighted_study(tmp_path):
    study = mvc.run_study(PATH, out=tmp_path, weight=[1, 9, 0.5, 9, 1], **QUICK)
    assert study.optima.loc[0, ["size", "weight", "lower_bound"]].tolist() == [3, 2.5, 2.5]
    assert study.summary.query("algorithm == 'local'")["mean_relative_error"].tolist() == [0]
    with pytest.raises(mvc.InputError, match="fastvc cannot use weights"):
        mvc.run_study(PATH, out=tmp_path, weight=[1] * 5, algorithms="fastvc")


def test_another_programs_files_are_verified_and_scored(tmp_path):
    theirs = tmp_path / "java"
    theirs.mkdir()
    files = {
        1: ("2\n1,3", "0.5, 3\n2.5, 2"),
        2: ("3\n0,2,4", "1.5, 3"),
        3: ("1\n1", "1, 1"),
        4: ("3\n0,2,4", "1, 2"),
    }
    for seed, (solution, trace) in files.items():
        (theirs / f"my_path_LS1_10_{seed}.sol").write_text(solution)
        (theirs / f"my_path_LS1_10_{seed}.trace").write_text(trace)
    for _ in "12":
        study = mvc.run_study(
            {"my_path": PATH["path"]},
            out=tmp_path / "out",
            algorithms=[],
            external=[theirs],
            **QUICK,
        )
    columns = ["algorithm", "runs", "failed", "mean_time_to_best", "mean_relative_error"]
    assert study.summary.iloc[-1][columns].tolist() == ["java/LS1", 4, 2, 2.0, 0.25]
    assert "2 - 3 is not covered" in study.runs["error"].dropna().iloc[0]


@pytest.mark.slow
def test_hostile_names_stay_text_and_stay_inside(tmp_path):
    names = ["<script>", "=1+1", "a_b%$", "../../out$\\frac$", "_x"]
    folder = tmp_path / "a" / "b"
    study = mvc.run_study(
        dict.fromkeys(names[:4], PATH["path"]),
        out=folder,
        algorithms=dict.fromkeys(names, "fastvc"),
        **QUICK,
    )
    for kind in ("qrtd", "convergence", "time-to-best"):
        texts = [it for it in study.figure(kind, names[3]).findobj(Text) if "$" in it.get_text()]
        assert texts
        assert not any(text.get_parse_math() for text in texts)
    page, tags, words = html.parser.HTMLParser(), [], []
    page.handle_starttag, page.handle_data = lambda tag, _: tags.append(tag), words.append
    page.feed((folder / "report.html").read_text())
    assert ("script" in tags, set(names) <= set(words)) == (False, True)
    assert {"'=1+1", "<script>"} <= {row["algorithm"] for row in rows(folder / "runs.csv")}
    assert rows(folder / "optima.csv")[1]["graph"] == "'=1+1"
    latex = (folder / "tables" / "errors.tex").read_text()
    assert r"a\_b\%\$ &" in latex
    assert r"\frac" not in latex
    assert r"\<script\>" in (folder / "tables" / "errors.md").read_text()

    folder = tmp_path / "a" / "c"
    mvc.run_study({names[3]: PATH["path"]}, out=folder, algorithms={names[2]: "sa"}, seeds=2)
    assert len(list((folder / "figures").iterdir())) == 14
    assert sorted(each.name for each in [*tmp_path.iterdir(), *folder.parent.iterdir()]) == [
        "a",
        "b",
        "c",
    ]
