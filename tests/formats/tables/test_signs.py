"""Small rules that tell what a table is, each at its border."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import mvc
from mvc.formats.tables.squares import judge_square
from mvc.formats.where.cells import Cells


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ([[0, 1, 5], [2, 0, 7], [3, 4, 0]], "edges"),
        ([[0, 1, 5], [1, 0, 7], [3, 4, 0]], "unclear"),
        ([[0, 1, 5], [1, 0, 7], [5, 7, 0]], "matrix"),
    ],
)
def test_three_rows_with_an_empty_diagonal(rows, verdict):
    assert judge_square(np.array(rows, float), False) == verdict


def warnings_of(source):
    with warnings.catch_warnings(record=True, action="always") as caught:
        mvc.as_graph(source)
    return " ".join(str(it.message) for it in caught)


def test_rows_of_two_lengths_may_be_lists_only_if_no_vertex_lists_itself(saved):
    assert "differ in length" in warnings_of(saved("1 2 3\n2 4\n3 5\n5 6\n"))
    assert "differ in length" not in warnings_of(saved("1 2 1\n2 4\n3 5\n5 6\n"))


@pytest.mark.parametrize(("fields", "is_noted"), [({"weight": 2}, True), ({}, False)])
def test_unused_edge_weights_in_json_get_a_note(fields, is_noted, cli, saved):
    content = {"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2, **fields}]}
    done = cli("solve", saved(json.dumps(content), "graph.json"))
    assert ("edge weights" in done.err) == is_noted


def test_whole_numbers_in_a_list_keep_all_digits():
    assert Cells.of([2**60 + 1, 1]).numbers.tolist() == [2**60 + 1, 1]
    assert str(2**70) in Cells.of([2**70, 1]).words


def test_counts_as_a_matrixs_sizes_in_a_frame():
    frame = pd.DataFrame([[5, 5, 4], [1, 2, 7], [2, 3, 7], [3, 4, 7], [4, 5, 7]])
    assert "the counts, 5 vertices and 4 edges" in warnings_of(frame)
