"""An answer means the same wherever it is handed in."""

import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mvc

PATH = nx.path_graph(4)
MARKS = [0, 1, 1, 0]
FORMS = [
    [1, 2],
    {2, 1},
    np.array([1, 2]),
    MARKS,
    np.array(MARKS, bool),
    np.array(MARKS, float)[:, None],
    dict(enumerate(MARKS)),
    {1: True, 2: 0.9999999, 0: -0.0},
    dict.fromkeys([1, 2]),
    pd.Series(MARKS)[::-1],
    pd.Series([True, True, False, False], index=[1, 2, 3, 0]),
    pd.Series([1, 2], index=[7, 9]),
    "0110",
    list("0110"),
    dict(enumerate("0110")),
    pd.DataFrame([MARKS]),
    pd.DataFrame({"in": MARKS}),
    np.array([MARKS]),
]


@pytest.mark.parametrize("answer", FORMS)
def test_every_form_is_the_same_cover(answer):
    assert mvc.verify(PATH, answer)
    with pytest.raises(mvc.InvalidSolutionError, match="1 - 2"):
        mvc.verify(PATH, answer, problem="independent-set")
    assert mvc.solve(PATH, "fastvc", initial=answer, max_steps=0).cover == [1, 2]
    assert mvc.solve(PATH, lambda graph: answer).cover == [1, 2]
    assert mvc.solve(PATH, lambda graph, run: run.offer(answer)).cover == [1, 2]


@pytest.mark.parametrize(
    ("answer", "problem"),
    [
        (np.ones(4, bool), "independent-set"),
        ([1, 1, 1, 1], "independent-set"),
        (np.ones(5, int), "independent-set"),
        ([True], "independent-set"),
        ({True}, "independent-set"),
        ([1, 0, 1, 0], "clique"),
        (dict.fromkeys(range(4), 0), "cover"),
        (dict.fromkeys(range(4), 0.2), "cover"),
        (pd.Series([False] * 4), "cover"),
        ({0: 0, 1: 0, 2: 0, 3: None}, "cover"),
        ({1: 0, 2: None}, "cover"),
        ({1: "no", 2: "yes"}, "cover"),
        ({1: np.nan, 2: 1}, "cover"),
        (dict.fromkeys(range(4)), "cover"),
        (dict.fromkeys(range(4), "0"), "cover"),
        (dict.fromkeys(range(4), "out"), "cover"),
        (pd.Series([False, False, False, None], dtype="boolean"), "cover"),
        (pd.DataFrame(np.zeros((1, 4), int)), "cover"),
        (pd.DataFrame(np.zeros((2, 4), int)), "cover"),
        ("011", "cover"),
    ],
)
def test_no_wrong_answer_passes_as_labels_or_keys(answer, problem):
    with pytest.raises(mvc.MvcError):
        mvc.verify(PATH, answer, problem=problem)


def test_0_and_1_are_still_labels_where_they_can_be():
    assert mvc.verify(nx.complete_graph(2), [0, 1], problem="clique")
    assert mvc.verify(nx.star_graph(3), [0, 0, 0])  # an end of each edge
    assert mvc.verify(nx.Graph([(True, False)]), [True])


def test_a_kernel_lifts_a_mask():
    kernel = mvc.kernelize(nx.petersen_graph())
    cover = mvc.solve(kernel.graph).cover
    assert kernel.lift(np.isin(np.arange(10), cover)) == kernel.lift(cover)


@pytest.mark.parametrize(
    "text",
    ["[2. 3.]\n", "2.0\n3.0\n", "2\n2.,3.\n", "0.0\n1.0\n1.0\n0.0\n", "[False  True  True False]"],
)
def test_a_file_may_hold_what_numpy_prints(text, cli, saved):
    done = cli("verify", saved("1 2\n2 3\n3 4\n"), saved(text, "a.sol"))
    assert (done.status, done.out) == (0, "valid cover of size 2\n")


def test_a_study_takes_marks_from_programs_files_and_functions(cli, saved, tmp_path):
    (tmp_path / "ext").mkdir()
    saved("0\n1\n1\n0\n", "ext/path_theirs_1.sol")
    saved("def solve(graph):\n    return {v: int(v in (2, 3)) for v in graph}\n", "mine.py")
    saved("print('0\\n1\\n1\\n0')", "marks.py")
    done = cli(
        *("study", saved("1 2\n2 3\n3 4\n", "path.edges"), "--out", "out", "--external", "ext"),
        *("--algorithms", "mine:solve", "--program", f"marks={sys.executable} marks.py {{graph}}"),
        *("--seeds", 1, "--time-limit", 1, "--no-figures"),
    )
    runs = mvc.open_study("out").runs
    sizes = dict(zip(runs["algorithm"], runs["size"], strict=True))
    assert done.status == 0, done.err
    assert [sizes[name] for name in ("ext/theirs", "mine:solve", "marks")] == [2, 2, 2]


@pytest.mark.parametrize("answer", ["01111", list("01111")])
def test_a_bit_string_is_not_taken_for_two_labels(answer):
    network = nx.relabel_nodes(nx.Graph([(0, 2), (2, 3), (3, 4), (1, 4)]), str)
    with pytest.raises(mvc.InvalidSolutionError, match="both ends"):
        mvc.verify(network, answer, problem="independent-set")


def test_marks_warn_of_a_doubtful_order(cli, saved):
    edges, marks = [(0, 3), (3, 1), (1, 2)], np.array([0, 1, 1, 0])
    for use in (mvc.verify, mvc.repair, lambda graph, it: mvc.solve(graph, initial=it)):
        with pytest.warns(mvc.InputWarning, match="order 0, 3, 1, 2"):
            use(edges, marks)
    assert mvc.verify(edges, [0, 1, 0, 1], vertices=range(4))
    assert "order 'b', 'a'" in cli("verify", saved("b a\na c\n"), saved("010", "a.sol")).err


@pytest.mark.parametrize("marks", [[1, 0], [0, 1]])
def test_a_solvers_marks_on_one_edge_are_not_taken_for_labels(marks):
    assert mvc.solve([(0, 1)], lambda graph, run: run.offer(marks)).size == 1


def test_tiny_scores_keep_their_order():
    assert mvc.repair(PATH, [1e-9, 3e-7, 1e-8, 2e-7], problem="independent-set") == [1, 3]


@pytest.mark.parametrize(
    "text",
    [
        "0110\n",
        "# Objective value = 2\nx1 0\nx2 1\nx3 1\nx4 -0\n",
        "x#3 1\nx#2 0.9999999\n",
        "solution status: optimal solution found\nobjective value: 2\nx2 1 (obj:1)\nx3 1 (obj:1)\n",
        "Optimal - objective value 2.0\n      1 x[2]   1   1\n      2 x[3]   1   1\n",
        "Model status\nOptimal\n# Columns 2\nx_2 1\nx_3 1\n# Rows 1\nc1 1\n",
    ],
)
def test_a_file_may_hold_what_other_tools_write(text, cli, saved):
    done = cli("verify", saved("1 2\n2 3\n3 4\n"), saved(text, "a.sol"))
    assert (done.status, done.out) == (0, "valid cover of size 2\n")


def test_variables_by_place_fractions_and_arrays(cli, saved):
    graph = saved("a b\nb c\n")
    assert cli("verify", graph, saved("v1 0\nv2 1\n", "a.sol")).out == "valid cover of size 1\n"
    assert "0.5, not 0 or 1" in cli("verify", graph, saved("v1 0.5\nv2 0.5\n", "a.sol")).out
    for array in ([0, 1, 0], [False, True, False], ["b"]):
        np.save("a.npy", array)
        assert cli("verify", graph, "a.npy").out == "valid cover of size 1\n"


def test_two_different_booleans_are_marks_and_not_the_labels_0_and_1():
    assert mvc.verify([(0, 1)], [False, True], problem="independent-set")
