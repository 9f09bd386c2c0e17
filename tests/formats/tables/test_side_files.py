"""Tables of weights, and solutions."""

import json

import pytest

PATH = "p td 3 2\n1 2\n2 3\n"


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (",node,cost\n0,1,1\n1,2,50\n2,3,2\n", []),
        (",0\n1,1\n2,50\n3,2\n", []),
        (",city,cost\n0,3,2\n1,2,50\n2,1,1\n", []),
        ('"id" "cost"\n"1" 3 2\n"2" 2 50\n"3" 1 1\n', []),
        ("cost,node\n1,1\n50,2\n2,3\n", []),
        ("id,colour,cost\n1,red,1\n2,red,50\n3,red,2\n", []),
        ("# id x weight\n1 7 1\n2 3 50\n3 9 2\n", []),
        ("id,x,cost\n1,7,1\n2,3,50\n3,9,2\n", ["--weight-name", "Cost"]),
        ("1 7 1\n2 3 50\n3 9 2\n", ["--weight-name", 3]),
        ("2 50\n3 2\n", ["--default-weight", 1]),
        ("id,cost\n1,\n2,50\n3,2\n", ["--default-weight", 1]),
    ],
)
def test_the_weights_are_found(table, options, cli, saved):
    done = cli("solve", saved(PATH), "--weights", saved(table, "w"), "--json", *options)
    assert (json.loads(done.out)["weight"], done.err) == (3, "")


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("id,x,cost\n1,7,1\n2,3,50\n3,9,2\n", [], "x, cost with --weight-name"),
        ("1 7 1\n2 3 50\n3 9 2\n", [], "2, 3 with --weight-name"),
        ("id,cost\n1,1\n2,1\n3,1\n", ["--weight-name", "price"], "no column 'price'"),
        ("2 50\n", [], "--default-weight"),
        ("a 50\nb 1\n", ["--default-weight", 1], "no weight to any"),
        ("2 50\n", ["--default-weight", -1], "default weight"),
    ],
)
def test_unclear_weights_are_refused(table, options, cause, cli, saved):
    done = cli("solve", saved(PATH), "--weights", saved(table, "w"), *options)
    assert (done.status, cause in done.err) == (2, True), done.err


def test_a_default_weight_fills_a_graph_file_too(cli, saved):
    graph = saved("p edge 3 2\nn 2 5\ne 1 2\ne 2 3\n")
    assert "--default-weight" in cli("solve", graph, "--weighted").err
    assert "size 2, weight 3" in cli("solve", graph, "--default-weight", 1.5).out


def test_weights_find_a_label_in_another_spelling(cli, saved):
    graph, table = saved("from,to\nJos\u00e9,b\n"), saved("Jose\u0301,1\nb,2\n", "w")
    assert "weight 1" in cli("solve", graph, "--weights", table).out


@pytest.mark.parametrize(
    ("solution", "size", "warning"),
    [
        ("1\n3\n5\n", 3, "read as a vertex"),
        ("5\n1\n", 2, "read as a vertex"),
        ("1\n3\n", 1, "read as the size"),
        ("1,3,5\n", 3, ""),
        ("1\n0\n1\n0\n0\n", 2, ""),
        ("0 0 0 0 0", 0, ""),
        ("[1, 3, 5]\n", 3, ""),
        ("2\n{1, 3}\n", 2, ""),
        ("[1 3\n 5]", 3, ""),
        ("array([1, 3], dtype=int32)", 2, ""),
        ("[np.int64(1), np.int64(3)]", 2, ""),
        ("('1', '3')", 2, ""),
        ("[1] 2 4\n", 2, ""),
        ("set()", 0, ""),
        ("2\n3,5\n", 2, ""),
        ("2\n2\n4\n", 2, ""),
    ],
)
def test_a_solution_with_or_without_its_size(solution, size, warning, cli, saved):
    graph = saved("1 2\n2 3\n3 4\n4 5\n")
    done = cli("verify", graph, saved(solution, "s"), "--problem", "independent-set", "--json")
    expected = {"valid": True, "problem": "independent-set", "size": size, "weight": None}
    assert json.loads(done.out) == expected
    assert warning in done.err if warning else not done.err


def test_marks_start_either_problem_and_must_fit_the_graph(cli, saved):
    graph, marks = saved(PATH), saved("1\n0\n1\n", "s")
    for problem, size in (("cover", 1), ("independent-set", 2)):
        done = cli("solve", graph, "--initial", marks, "--problem", problem, "--json")
        assert json.loads(done.out)["size"] == size
    assert "each of 4 vertices" in cli("verify", graph, saved("0\n1\n0\n0\n", "s")).out
    assert "gap" in cli("verify", graph, saved("[1 ... 3]", "s")).err


def test_verify_prints_the_weight_or_the_reason_as_json(cli, saved):
    graph = saved("p edge 2 1\nn 1 0.5\nn 2 3\ne 1 2\n")
    done = cli("verify", graph, saved("1\n1\n", "s"), "--weighted", "--json")
    assert json.loads(done.out)["weight"] == 0.5
    done = cli("verify", graph, saved("0\n\n", "s"), "--json")
    assert (done.status, json.loads(done.out)["reason"]) == (1, "the edge 1 - 2 is not covered")
