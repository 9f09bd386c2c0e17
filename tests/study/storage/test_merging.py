import itertools
import os
import signal
from dataclasses import replace
from pathlib import Path

import pytest

import mvc
from mvc.study.storage.merging import Merge
from mvc.study.storage.store import Store
from tests.study.helpers import old_study, query, rows, said, stored


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def with_other_seeds(version, folder, *changes):
    later = "UPDATE runs SET seed = seed + 10 WHERE description LIKE '%fastvc%'"
    return old_study(version, folder, later, *changes)


def merged(out, *others):
    return mvc.run_study(out=out, merge=others, figures=False)


def test_a_study_split_by_seeds_is_whole_after_the_merge(cli):
    words = ["--time-limit", 0.2, "--no-figures", "--generate", "gnp[n=8|12,p=0.2,count=2]"]
    words += ["--algorithms", "fastvc[sample_size=5|50]"]
    cli("study", "--out", "a", "--seeds", "1-2", *words)
    cli("study", "--out", "b", "--seeds", "3-5", *words)
    before, both = files("b"), {it[:3] for it in stored("a") | stored("b")}
    for news in ("merged 24 runs; the study already had 8 more", "merged 0 runs"):
        done = cli("study", "--out", "a", "--merge", "b", "--no-figures")
        assert (done.status, news in done.err, "machines" in done.out) == (0, True, False)
        summary = [row for row in rows("a/summary.csv") if row["algorithm"] != "bnb"]
        assert [(row["runs"], row["missing"]) for row in summary] == [("5", "0")] * 8
    assert (files("b"), {it[:3] for it in stored("a")}) == (before, both)
    place = "gnp[n=12,p=0.2,seed=2]", "fastvc[sample_size=5]", 4
    assert mvc.open_study("a").cover(*place) == mvc.open_study("b").cover(*place)

    # As the shell expands `--merge parts/*`.
    query("b", "UPDATE runs SET environment = json_set(environment, '$.machine', 'other')")
    text = said(cli("study", "--out", "c", "--no-figures", "--merge", "b", "a").out)
    assert "The times come from 2 different machines, with the same hardware" in text
    assert Store(Path("c")).input_keys() == Store(Path("a")).input_keys()
    assert list(Store(Path("c")).plan().seeds(exact=False)) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_format_can_be_merged_and_merged_into(version, tmp_path):
    first = old_study(version, tmp_path / "a")
    laptop = "UPDATE runs SET environment = json_set(environment, '$.processor', 'Laptop')"
    second = with_other_seeds(version, tmp_path / "b", laptop)
    old, before = mvc.open_study(first).runs, files(second)
    runs = merged(first, second).runs
    assert runs[runs["seed"] < 10].reset_index(drop=True).equals(old)
    assert len(runs) - len(old) == old["algorithm"].str.startswith("fastvc").sum() > 0
    assert files(second) == before
    assert "2 different machines, so they may not compare" in (first / "report.html").read_text()
    assert merged(tmp_path / "new", first).runs.equals(runs)


def test_what_does_not_fit_is_refused_and_nothing_is_taken(tmp_path):
    first, good = old_study(2, tmp_path / "a"), with_other_seeds(2, tmp_path / "good")
    content = (first / "study.sqlite").read_bytes()
    plan = "UPDATE plan SET content = json_set(content, '$.{}', {})".format
    lie = "UPDATE runs SET value = 5, lower_bound = 5 WHERE description LIKE '%bnb%'"
    others = {
        "its problem is cover, and this study's is independent-set": old_study(1, tmp_path / "b"),
        "independent-set with weights": old_study(2, tmp_path / "c", plan("settings.weight", 1)),
        "another graph under the name petersen": old_study(
            2, tmp_path / "d", plan("graphs.petersen.hash", "'other'")
        ),
        "disagree on petersen": old_study(2, tmp_path / "e", lie),
        "there is no study": tmp_path / "absent",
    }
    for cause, other in others.items():
        with pytest.raises(mvc.MvcError, match=cause):
            merged(first, good, other)
        with pytest.raises(mvc.MvcError, match=cause):
            merged(tmp_path / "new", first, other)
    assert (first / "study.sqlite").read_bytes() == content
    assert not (tmp_path / "new").exists()


def test_other_names_count_once_and_other_limits_are_hidden(tmp_path):
    first, second = old_study(2, tmp_path / "a"), with_other_seeds(2, tmp_path / "b")
    store = Store(second)
    plan = store.plan()
    plan.graphs = {"P": replace(plan.graphs["petersen"], name="P", best_known=4)}
    plan.configurations["F"] = replace(plan.configurations.pop("fastvc"), name="F")
    store.set_plan(plan, [])
    study = merged(first, second)
    assert study.summary[["algorithm", "runs"]].to_numpy().tolist() == [
        ["bnb", 1],
        ["fastvc", 4],
        ["rubbish", 2],
    ]
    assert study.optima[["graph", "best_known"]].to_numpy().tolist() == [["petersen", 4]]

    plan.settings = replace(plan.settings, time_limit=77)
    plan.configurations["F"].key = "longer"
    run = next(it for it in store.records() if it.algorithm == "fastvc")
    store.set_plan(plan, [], [replace(run, configuration="longer")])
    with pytest.warns(mvc.InputWarning, match="not all runs of .*b fit .* hides 1 run of F"):
        assert merged(first, second).runs.equals(study.runs)
    assert "longer" in {it[1] for it in stored(first)}


def test_a_proof_a_retried_run_and_a_certificate_come_along(tmp_path):
    lost = "UPDATE runs SET status = 'failed', error = 'crashed', value = NULL, trace = '[]'"
    first = old_study(3, tmp_path / "a", f"{lost} WHERE seed = 3 OR description LIKE '%ilp%'")
    second = old_study(3, tmp_path / "b")
    whole = mvc.open_study(second)
    file = whole.optima.loc[0, "certificate_file"]
    (second / file).parent.mkdir()
    (second / file).write_text("proof")
    study = merged(first, second)
    assert study.runs.equals(whole.runs)
    assert study.exact.equals(whole.exact)
    assert (first / file).read_text() == "proof"


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_merge_that_is_killed_at_any_statement_loses_nothing(tmp_path):
    def killed_merge(folder, moment):
        connect, statements = Store._connect, itertools.count()

        def dying(store):
            database = connect(store)
            database.execute("PRAGMA cache_size = 1")  # so that the file itself is half written
            database.set_trace_callback(
                lambda _: next(statements) == moment and os.kill(os.getpid(), signal.SIGKILL)
            )
            return database

        store = Store(folder, create=True)
        merge = Merge(folder, store, [second])
        Store._connect = dying
        merge.write(store)

    def contents(folder):
        return [query(folder, f"SELECT * FROM {table}") for table in ("plan", "runs")]

    second = with_other_seeds(1, tmp_path / "b")
    before, theirs = contents(old_study(1, tmp_path / "a")), files(second)
    after = contents(merged(tmp_path / "a", second).folder)
    for moment in itertools.count():
        folder = old_study(1, tmp_path / str(moment))
        if not (child := os.fork()):
            try:
                killed_merge(folder, moment)
            finally:
                os._exit(0)
        if os.waitpid(child, 0)[1] == 0:
            break
        assert contents(folder) == before
        store = Store(folder, create=True)
        Merge(folder, store, [second]).write(store)
        assert contents(folder) == after
    assert (moment > 12, contents(folder), files(second)) == (True, after, theirs)
