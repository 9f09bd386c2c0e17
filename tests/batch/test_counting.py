"""`mvc batch --count`, in first and second runs."""

import json
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.usefixtures("one_worker_for_all")


def stored():
    return [json.loads(line) for line in Path("rows.jsonl").read_text().splitlines()]


def test_counts_are_added_to_stored_rows_and_then_kept(cli, saved):
    path = saved("a b\nb c\nc d\n")
    cli("batch", path, "-o", "rows.jsonl")
    assert "already" not in cli("batch", path, "-o", "rows.jsonl", "--count").out
    assert "1 were in the file" in cli("batch", path, "-o", "rows.jsonl", "--count").out
    cli("batch", path, "-o", "rows.jsonl", "--certificate", "proofs")
    (row,) = stored()
    assert (row["counts"], row["shares"]["a"]) == ([[2, 3]], pytest.approx(1 / 3))
    saved("d b\nb c\nc a\n")  # the same graph by number, with other labels
    cli("batch", path, "-o", "rows.jsonl", "--count")
    assert list(stored()[0]["shares"]) == list("dbca")


def test_a_count_that_fails_leaves_the_solution_and_is_tried_again(cli):
    words = "batch", "gnp[n=30]", "-o", "rows.jsonl", "--count"
    assert "no counts" in cli(*words, "--time-limit", 0).err
    assert (stored()[0]["counts"], stored()[0]["size"] > 0) == (None, True)
    cli(*words)
    assert stored()[0]["counts"][0][0] == stored()[0]["size"]


def test_an_export_has_the_shares(cli, saved):
    cli("batch", saved("Bw\nA_\n", "two.g6"), "--count", "--export", "set.npz")
    arrays = np.load("set.npz")
    assert arrays["shares"] == pytest.approx([2 / 3] * 3 + [1 / 2] * 2)
    assert arrays["optima"].tolist() == ["3", "2"]
