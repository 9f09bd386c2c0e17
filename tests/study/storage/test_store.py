"""Stored studies open whole. The files here were written by the releases that had their formats."""

import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

import mvc
from mvc.study.storage.store import Store
from tests.helpers import is_cover
from tests.study.helpers import PATH, QUICK, old_study, query, rows, stored

FIRST_COLUMNS = {
    "optima": "graph size lower_bound status proved_by seconds weight method cross_check "
    "bnb_lower_bound bnb_upper_bound published edge_deletion_bound vertices edges",
    "runs": "graph algorithm seed status size weight lower_bound relative_error time_to_best "
    "seconds steps error",
    "summary": "graph algorithm runs mean_size mean_time_to_best mean_relative_error mean_weight "
    "failed error_to_best error_to_bound error_ci_low error_ci_high success_rate success_ci_low "
    "success_ci_high",
    "comparisons": "graph first second first_wins p p_adjusted better",
}


def copied(version, folder):
    return old_study(version, folder) / "study.sqlite"


def test_a_study_stored_in_format_1_opens_whole(tmp_path):
    copied(1, tmp_path)
    study = mvc.open_study(tmp_path)
    assert study.optima[["graph", "size", "proved_by"]].to_numpy().tolist() == [
        ["petersen", 6, "ilp"],
        ["names", 1, "ilp"],
    ]
    assert (len(study.runs), study.summary["failed"].sum()) == (14, 4)
    assert is_cover(nx.petersen_graph(), study.cover("petersen", "fastvc", seed=2))
    assert study.cover("names") == ["São Paulo"]
    assert study.runs.loc[1, "trace"][-1][1] == 6
    assert "fastvc" in study.report(figures="overview").read_text()


def test_a_foreign_or_newer_file_is_refused_and_left_alone(tmp_path):
    file = copied(1, tmp_path)
    with sqlite3.connect(file) as database:
        database.execute("PRAGMA user_version = 99")
    for content, cause in ((file.read_bytes(), "newer mvc"), (b"my notes" * 99, "not a database")):
        file.write_bytes(content)
        with pytest.raises(mvc.InputError, match=cause):
            mvc.run_study(PATH, out=tmp_path)
        assert file.read_bytes() == content


def test_reading_changes_no_byte_and_the_csv_files_keep_their_columns(tmp_path):
    content = copied(1, tmp_path).read_bytes()
    mvc.open_study(tmp_path).report(figures=False)
    assert (tmp_path / "study.sqlite").read_bytes() == content
    for name, columns in FIRST_COLUMNS.items():
        assert " ".join(rows(tmp_path / f"{name}.csv")[0]).startswith(columns)


def test_format_1_is_extended_under_its_own_settings_and_an_upgrade_is_announced(tmp_path):
    copied(1, tmp_path)
    old, every_column = mvc.open_study(tmp_path), "SELECT * FROM runs"
    old_rows = set(query(tmp_path, every_column))
    with pytest.warns(mvc.InputWarning, match="broken keeps its runs but gets no more"):
        study = mvc.run_study(PATH, out=tmp_path, figures=False)
    assert query(tmp_path, "PRAGMA user_version") == [(5,)]
    assert old_rows < {row[:-3] for row in query(tmp_path, every_column)}
    assert study.runs.iloc[:14].equals(old.runs)
    added = study.summary.query("graph == 'path'")
    variant = "sa[end_temperature=0.1,reduce]"
    assert added[["algorithm", "runs"]].to_numpy().tolist() == [
        ["bnb", 1],
        ["fastvc", 2],
        [variant, 2],
    ]
    assert {it.time_limit for it in Store(tmp_path).records() if it.algorithm != "ilp"} == {1}
    page = (tmp_path / "report.html").read_text()
    assert "on names and petersen are those of an earlier version of mvc" in page
    assert "with the files of names and petersen" in page

    hides = "another version of mvc, which hides 3 runs of bnb and fastvc on petersen"
    with pytest.warns(mvc.InputWarning, match=hides):
        mvc.run_study(
            {"petersen": nx.petersen_graph()}, out=tmp_path, algorithms="fastvc", figures=False
        )
    everything = mvc.open_study(tmp_path, all_runs=True)
    assert everything.cover("petersen", "fastvc (version 16b1d402)", 2) == old.cover(
        "petersen", "fastvc", 2
    )
    assert len(everything.runs) == len(stored(tmp_path)) - 3  # all but the three proofs


def test_runs_that_format_1_had_lost_from_view_can_be_shown(tmp_path):
    copied(1, tmp_path)
    query(
        tmp_path,
        "UPDATE plan SET content = json_remove(content, '$.graphs.petersen', '$.entrants.fastvc')",
    )
    assert len(mvc.open_study(tmp_path).runs) == 5
    study = mvc.open_study(tmp_path, all_runs=True)
    assert (len(study.runs), study.optima["graph"].tolist()) == (14, ["names", "graph (2f14e84b)"])
    assert "fastvc" in study.report(figures=False).read_text()


def test_a_migration_that_fails_leaves_format_1_as_it_was(tmp_path):
    def inputs():
        yield "first", b"fits"
        raise MemoryError

    content = copied(1, tmp_path).read_bytes()
    store = Store(tmp_path)
    with pytest.raises(MemoryError):
        store.set_plan(store.plan(), inputs())
    assert (tmp_path / "study.sqlite").read_bytes() == content


def test_a_study_stored_in_format_2_opens_whole_and_resumes(tmp_path):
    copied(2, tmp_path)
    study = mvc.open_study(tmp_path)
    assert study.optima[["graph", "lower_bound", "upper_bound"]].to_numpy().tolist() == [
        ["petersen", 4, 4]
    ]
    assert study.runs["algorithm"].tolist() == ["bnb", "fastvc", "fastvc", "rubbish", "rubbish"]
    assert study.runs["output"].iloc[-1] == "no idea"
    assert len(mvc.open_study(tmp_path, all_runs=True).runs) == 10
    with pytest.warns(mvc.InputWarning, match="another version of mvc"):
        study = mvc.run_study(out=tmp_path, algorithms="fastvc", seeds=3, figures=False)
    assert mvc.verify(
        nx.petersen_graph(), study.cover("petersen", "fastvc", 3), problem="independent-set"
    )


def test_a_study_stored_in_format_3_opens_whole(tmp_path):
    study = mvc.open_study(old_study(3, tmp_path), all_runs=True)
    assert study.optima[["graph", "size", "published", "best_known"]].to_numpy().tolist()[0] == [
        "planted[n=12,k=3,p=0.5,seed=1]",
        8,
        8,
        9,
    ]
    assert study.runs[["algorithm", "seed"]].to_numpy().tolist() == [
        ["bnb", 1],
        *([name, seed] for name in ("fastvc", "fastvc (before rerun 1)") for seed in (3, 4)),
    ]
    assert study.exact["backend"].dropna().tolist() == ["scip", "cbc"] * 2


def test_a_study_stored_in_format_4_opens_whole(tmp_path):
    study = mvc.open_study(old_study(4, tmp_path))
    assert study.exact[["solver", "upper_bound", "nodes"]].to_numpy().tolist() == [["auto", 3, 1]]
    assert study.runs[["algorithm", "size", "valid_as_given"]].to_numpy().tolist() == [
        ["net+repair", 3, False]
    ]


def test_weights_beyond_64_bits_are_stored_and_shown_whole(tmp_path):
    weights = {vertex: 2**62 + 1 + 2 * vertex for vertex in range(3)}
    options = {"out": tmp_path, "algorithms": "greedy", "time_limit": 1, **QUICK}
    mvc.run_study({"triangle": nx.cycle_graph(3)}, weight=weights, **options)
    options.update(seeds=3, figures="overview")
    study = mvc.run_study(**options)  # from the stored copy
    sums = {2**63 + 4, 2**63 + 6, 2**63 + 8}
    assert (len(study.runs), set(study.runs["weight"]) <= sums) == (4, True)
    (row,) = rows(tmp_path / "optima.csv")
    assert int(row["lower_bound"]) <= 2**63 + 4 <= int(row["weight"]) == min(study.runs["weight"])
    assert row["weight"] in (tmp_path / "tables" / "main.md").read_text()
    assert "too many digits for a proof" in (tmp_path / "report.html").read_text()
    again = mvc.run_study({"triangle": nx.cycle_graph(3)}, weight=dict(weights), **options)
    assert again.runs.equals(study.runs)


@pytest.mark.parametrize("version", [1, 2])
def test_a_proof_keeps_evidence_of_any_shape(version, tmp_path):
    copied(version, tmp_path)
    store = Store(tmp_path)
    store.set_plan(store.plan(), [])
    proof = next(it for it in store.records() if it.algorithm == "ilp")
    assert proof.evidence == {}
    backed = replace(proof, evidence={"certificate": {"file": "petersen.gz", "state": "checked"}})
    store.add([backed])
    assert backed in Store(tmp_path).records()
    assert set(mvc.open_study(tmp_path).optima["proved_by"]) == {"ilp"}


def test_a_study_of_the_last_release_resumes_and_repeats_no_run(tmp_path):
    shutil.copy(Path(__file__).with_name("unfinished.sqlite"), tmp_path / "study.sqlite")
    before = stored(tmp_path)
    for _ in range(2):
        study = mvc.run_study(out=tmp_path, figures=False)
        assert [seed for _, _, seed, _ in stored(tmp_path) - before] == [3, 3]
        assert study.summary["runs"].tolist() == [1, 3, 3] * 2
    with pytest.warns(mvc.InputWarning, match="run again, which hides 6 runs of fastvc"):
        mvc.run_study(out=tmp_path, rerun=["fastvc"], figures=False)
    assert len(stored(tmp_path) - before) == 8
