import json
import os
from pathlib import Path

import networkx as nx
import pytest

from tests.helpers import hard_graph, pace_text, run_mvc

PETERSEN = pace_text(nx.petersen_graph())


def test_json_is_one_object_with_the_promised_keys(cli, saved):
    done = cli("solve", saved(PETERSEN), "--json", "--seed", 3)
    answer = json.loads(done.out)
    expected = {"algorithm": "auto", "status": "optimal", "size": 6, "lower_bound": 6, "seed": 3}
    assert answer.items() >= {**expected, "vertices": 10, "edges": 15}.items()
    assert answer.keys() >= {"seconds", "steps", "cover", "trace", "proved_by"}
    assert (done.status, answer["trace"][-1][1]) == (0, 6)


@pytest.mark.parametrize("name", ["a.sol", "a.vc", "a.json", "a.sol.gz"])
def test_a_written_solution_verifies(name, cli, saved):
    graph = saved(PETERSEN)
    assert "size 6" in cli("solve", graph, "--output", name).out
    assert cli("verify", graph, name).out == "valid cover of size 6\n"
    assert cli("solve", graph, "-a", "ils", "--initial", name, "--max-steps", 0).status == 0
    assert sorted(os.listdir()) == sorted([name, graph.name])


@pytest.mark.parametrize(
    ("solution", "status", "message"),
    [
        ("1\n1\n", 1, "the edge 2 - 3 is not covered"),
        ("2\n2\n", 1, "declares 2"),
        ("2\n2,2\n", 1, "1 of them distinct"),
        ("1\n9\n", 1, "9 is not a vertex"),
        ("s vc 4 1\n2\n", 1, "for 4 vertices"),
        ("c note\ns vc 3 1\r\n2\r\n", 0, "valid"),
        ("hello\n", 2, "line 1"),
    ],
)
def test_verify(solution, status, message, cli, saved):
    done = cli("verify", saved("p td 3 2\n1 2\n2 3\n"), saved(solution, "a.sol"))
    assert done.status == status
    assert message in done.out + done.err


@pytest.mark.parametrize(
    "weights",
    ["1\n5\n1.5\n", "Node;Weight\n3;1,5\n1;1\n2;5\n", "id,colour,weight\n1,a,1\n2,b,5\n3,c,1.5"],
)
def test_weights_from_a_file(weights, cli, saved):
    done = cli("solve", saved("p td 3 2\n1 2\n2 3\n"), "--weights", saved(weights, "w"), "--json")
    answer = json.loads(done.out)
    assert (answer["cover"], answer["weight"], answer["lower_bound"]) == ([1, 3], 2.5, 2.5)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ("1\n2\n", "2 weights for 3"),
        ("id,weight\n1,\n2,\n3,\n", "no weights"),
        ("1 1\n2 -1\n3 1\n", "negative"),
        ("1 1\n3 1\n", "no weight"),
    ],
)
def test_bad_weights(weights, cause, cli, saved):
    done = cli("solve", saved("p td 3 2\n1 2\n2 3\n"), "--weights", saved(weights, "w"))
    assert (done.status, cause in done.err) == (2, True)


def test_unused_weights_get_a_notice(cli, saved):
    graph = saved("p edge 2 1\nn 1 5\nn 2 3\ne 1 2\n")
    assert "--weighted" in cli("solve", graph).err
    assert "weight 3" in cli("solve", graph, "--weighted").out


@pytest.mark.parametrize(("problem", "size"), [("independent-set", 4), ("clique", 2)])
def test_other_problems(problem, size, cli, saved):
    graph = saved(PETERSEN)
    answer = json.loads(cli("solve", graph, "--problem", problem, "--json", "-o", "a.sol").out)
    assert len(answer[problem.replace("-", "_")]) == answer["upper_bound"] == size
    assert cli("verify", graph, "a.sol", "--problem", problem).status == 0


def test_pace_prints_only_a_proved_cover(cli, saved):
    done = run_mvc("solve", "-", "--pace", input="p td 3 2\n1 2\n2 3\n")
    assert (done.returncode, done.stdout) == (0, "s vc 3 1\n2\n")
    done = cli("solve", saved(pace_text(hard_graph())), "--pace", "--max-steps", 10)
    assert (done.status, done.out) == (4, "")


@pytest.mark.parametrize(
    ("method", "stem"),
    [
        ("BnB", "p_BnB_0.2"),
        ("Approx", "p_Approx_0.2_7"),
        ("LS1", "p_LS1_0.2_7"),
        ("LS2", "p_LS2_0.2_7"),
    ],
)
def test_the_course_convention(method, stem, cli, saved):
    graph = saved(PETERSEN, "p.gr")
    assert cli("run", "-inst", graph, "-alg", method, "-time", 0.2, "-seed", 7).status == 0
    size, vertices = Path(f"{stem}.sol").read_text().splitlines()
    assert len(vertices.split(",")) == int(size)
    assert Path(f"{stem}.trace").read_text().endswith(f", {size}\n")


def test_convert_info_plot_and_algorithms(cli, saved):
    graph = saved("from,to\n$a$,b\nb,c\n")
    assert "numbered from 1" in cli("convert", graph, "a.graph.gz").err
    facts = json.loads(cli("info", "a.graph.gz", "--json").out)
    assert facts.items() >= {"format": "metis", "packed": "gz", "vertices": 3, "edges": 2}.items()
    assert "from, to" in cli("info", graph).out
    assert cli("solve", graph, "--plot", "a.png").status == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "sample_size=50" in cli("algorithms").out


@pytest.mark.parametrize("output", ["missing/a.sol", ".", "graph.txt"])
def test_a_bad_output_is_found_before_the_search(output, cli, saved):
    text = pace_text(hard_graph())
    done = cli("solve", graph := saved(text), "--output", output)
    assert (done.status, done.out, graph.read_text()) == (2, "", text)


def test_an_own_module_may_share_a_name_with_ours(cli, saved):
    saved("def every(graph, run, spare):\n    return range(spare, 10)\n", "heuristics.py")
    done = cli("solve", saved(PETERSEN), "-a", "heuristics:every", "--param", "spare=1")
    assert "size 9" in done.out


def test_an_lp_files_legend_is_no_long_run_of_comments(cli, saved, tmp_path):
    """CBC's reader recurses for each, and crashes."""
    graph = saved("from,to\n" + "".join(f"v{at},v{at + 1}\n" for at in range(50)))
    assert cli("convert", graph, "model.lp").status == 0
    starts = "".join(line[0] for line in (tmp_path / "model.lp").read_text().splitlines())
    assert (starts.count("\\"), "\\\\" in starts) == (52, False)
