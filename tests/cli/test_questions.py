"""Conditions, decisions, all optima and models on the command line."""

import csv
import json
import os
import re
import subprocess
from pathlib import Path

import networkx as nx
import pulp
import pytest

from tests.helpers import MVC, SOLVERS, hard_graph, pace_text, random_case

PATH = 'from,to\n"Lee, Ann",b\nb,7\n7,007\n'


def test_conditions_name_labels_as_the_file_does(cli, saved):
    graph = saved(PATH)
    words = ("--include", "Lee, Ann", "--exclude", "7")
    assert json.loads(cli("solve", graph, *words, "--json").out)["size"] == 3
    assert "1 included, 1 excluded" in cli("solve", graph, *words).out
    done = cli("solve", graph, "--exclude", '"Lee, Ann",007', "--exclude", "b")
    assert (done.status, "the edge 'Lee, Ann' - 'b'" in done.err) == (2, True)
    assert "'8' is not a vertex" in cli("solve", graph, "--include", 8).err


def test_a_decision_is_printed(cli, saved):
    graph = saved(PATH)
    assert "no, for 1 or less" in cli("solve", graph, "--decide", 1).out
    done = cli("solve", graph, "--decide", 2, "--problem", "clique", "--json")
    assert json.loads(done.out)["decision"] is True


def test_all_optima_come_one_a_line_and_a_cut_is_an_error(cli, saved):
    done = cli("solve", saved(PATH), "--all-optima")
    optima = sorted(map(sorted, csv.reader(done.out.splitlines())))
    assert (done.status, optima) == (0, [["007", "b"], ["7", "Lee, Ann"], ["7", "b"]])
    done = cli("solve", saved(pace_text(hard_graph())), "--all-optima", "--max-steps", 10)
    assert (done.status, done.out, "no optimum was proved" in done.err) == (4, "", True)


@pytest.mark.parametrize(
    "words",
    [
        "solve --pace --include 1",
        "solve --all-optima --decide 0",
        "solve --all-optima -o a.sol",
        "convert a.gr --cliques",
    ],
)
def test_options_that_would_be_ignored_are_refused(words, cli, saved):
    command, *rest = words.split()
    done = cli(command, saved("1 2\n"), *rest)
    assert (done.status, done.out, os.listdir()) == (2, "", ["graph.txt"])


@pytest.mark.parametrize("problem", SOLVERS)
def test_another_solver_finds_the_optimum_of_a_written_model(problem, cli):
    for seed in range(24):
        case = random_case(problem, seed)
        if not (case.values and case.network):
            continue
        label = (lambda it: f"é {it}") if seed % 5 == 0 else str
        network = nx.Graph()
        for vertex, weight in case.network.nodes(data="weight", default=1):
            network.add_node(label(vertex), weight=float(weight))
        network.add_edges_from((label(u), label(v)) for u, v in case.network.edges())
        nx.write_graphml(network, "g.graphml")
        words = ["--problem", problem, "--weighted", *["--cliques"] * (seed // 2 % 2)]
        for name in ("include", "exclude"):
            words += [f"--{name}", ",".join(map(label, case.keywords[name]))]
        for model in ("m.lp", "m.mps"):
            done = cli("convert", "g.graphml", model, *words)
            assert done.status == 0, done.err
            command = [pulp.PULP_CBC_CMD.pulp_cbc_path, model, "-solve", "-solution", "answer"]
            subprocess.run(command, capture_output=True, check=True)
            head, *rows = Path("answer").read_text().splitlines()
            value = float(re.fullmatch(r"Optimal - objective value (\S+)", head)[1])
            assert value * (-1 if "negative" in done.err else 1) == pytest.approx(case.best), seed
            chosen = [row.split()[1] for row in rows if float(row.split()[2]) > 0.5]
            legend = dict(re.findall(r'(v\d+) is "\\u00e9 (\d+)"', Path(model).read_text()))
            vertices = frozenset(int(legend.get(name, name[1:])) for name in chosen)
            assert case.values[vertices] == case.best, seed


def test_a_model_with_cliques_has_a_row_a_clique(cli, saved):
    cli("convert", saved(pace_text(nx.complete_graph(3))), "m.lp", "--cliques")
    assert re.findall(r"c\d+: x\d \+ x\d \+ x\d (.*)", Path("m.lp").read_text()) == [">= 2"]


def test_a_closed_pipe_loses_no_file_and_rejects_no_solution(cli, saved):
    graph = saved("p edge 2 1\nn 1 5\nn 2 5\ne 1 2\n")  # its weights bring a note on stderr
    unread, pipe = os.pipe()
    os.close(unread)
    for words in (
        ["solve", graph, "-a", "edge-deletion", "--json", "-o", "a.sol"],
        ["verify", graph, "a.sol"],
        ["--version"],
    ):
        assert subprocess.run([*MVC, *words], stdout=pipe, stderr=pipe).returncode == 141
    os.close(pipe)
    assert cli("verify", graph, "a.sol").status == 0
