"""Exports hold the graphs and labels that went in, and a set's own labels are judged."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import mvc
from mvc.graph.identity import identity

pytestmark = pytest.mark.usefixtures("one_worker_for_all")


def statuses(path):
    if path.endswith(".npz"):
        return np.load(path)["status"].tolist()
    table = Path(path, "index.status.csv") if Path(path).is_dir() else Path(f"{path}.status.csv")
    return [row["status"] for row in csv.DictReader(table.read_text().splitlines())]


@pytest.mark.parametrize("path", ["folder", "set.txt", "set.txt.gz", "set.npz"])
@pytest.mark.parametrize("weights", [[], ["--weighted"]])
def test_an_export_reads_back_with_its_labels(path, weights, cli):
    family = f"gnp[n=1-12,p=0.2,count=9,max_weight={9 * len(weights)}]"
    options = "--problem", "independent-set", *weights
    cli(
        "batch",
        family.replace("count=9", "count=4"),
        *options,
        "-o",
        "rows.jsonl",
        "--export",
        path,
    )
    assert cli("batch", family, *options, "-o", "rows.jsonl", "--export", path).status == 0
    made, back = ([identity(graph) for _, graph in mvc.read_many(it)] for it in (family, path))
    assert (back, statuses(path)) == (made, ["optimal"] * 9)
    assert "own 9 labels: 9 proved" in cli("batch", path, *options).err
    assert not list(Path().glob(".*"))


@pytest.mark.parametrize("path", ["folder", "set.txt", "set.npz"])
def test_an_unproved_label_says_so_and_a_failure_keeps_the_last_export(path, cli):
    done = cli("batch", "gnp[n=4,p=0]", "gnp[n=60]", "-a", "edge-deletion", "--export", path)
    assert ("1 of the 2 labels" in done.err, statuses(path)) == (True, ["optimal", "feasible"])
    assert cli("batch", "gnp[n=3]", "gnp[x=1]", "--export", path).status == 2
    assert statuses(path) == ["optimal", "feasible"]


def test_an_export_replaces_no_other_file(cli, saved):
    Path("mine").mkdir()
    saved("1 2\n", "mine/g.txt")
    for words, cause in (
        (["gnp", "--export", "mine"], "holds other things"),
        (["mine/g.txt", "--export", "mine/g.txt"], "would replace"),
        (["gnp", "--export", "a.csv"], "a folder, a .txt file or a .npz"),
        (["gnp", "--export", "a", "--include", 1], "conditions"),
    ):
        assert cause in cli("batch", *words).err
    assert Path("mine/g.txt").read_text() == "1 2\n"


def test_a_sets_own_labels_are_proved_beaten_or_invalid_also_after_an_edit(cli, saved):
    def verdicts(*labels):
        saved("".join(f"0 1 1 2 label {it}\n" for it in labels), "s.txt")
        said = cli("batch", "s.txt", "-o", "rows.jsonl").out
        rows = sorted(
            map(json.loads, Path("rows.jsonl").read_text().splitlines()), key=lambda it: it["graph"]
        )
        assert [row["size"] for row in rows] == [1] * 3
        return [row["given_label"]["verdict"] for row in rows], said

    for _ in range(2):
        found, said = verdicts("0 1 0", "1 0 1", "1 0 0")
        assert found == ["proved", "beaten", "invalid"]
        assert "1 proved, 1 beaten, 0 unproved, 1 invalid" in said
    assert verdicts("0 1 0", "0 0 0", "0 1 0")[0] == ["proved", "invalid", "proved"]


def test_an_exact_solver_starts_from_the_label(cli):
    cli("batch", "planted[n=300,k=10,p=0.3]", "--target", 270, "--export", "s.txt")
    assert json.loads(cli("batch", "s.txt", "--max-steps", 0).out)["size"] == 270
