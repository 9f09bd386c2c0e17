"""A batch that is run again never makes a row false or worse."""

import json
import os
import random
import sys
from pathlib import Path

import networkx as nx
import pytest

import mvc
from mvc.runtime.lock import locked
from tests.helpers import all_solutions, hard_graph, pace_text

pytestmark = pytest.mark.usefixtures("one_worker_for_all")
BATCH = "batch", "--out", "out.jsonl", "--jobs", 1


def rows():
    lines = Path("out.jsonl").read_text().splitlines()
    by_name = {row["graph"]: row for row in map(json.loads, lines)}
    assert len(by_name) == len(lines)
    return by_name


def test_a_row_is_not_kept_when_the_labels_move_under_its_conditions(cli, saved):
    for edges, size in (("a b\nb c\n", 2), ("b a\na c\n", 1)):
        cli(*BATCH, saved(edges, "g.edges"), "--include", "a")
        assert (rows()["g"]["status"], rows()["g"]["size"]) == ("optimal", size)


def test_a_row_is_not_kept_when_the_weights_change_labels(cli, saved):
    for light, heavy in ("ab", "ba"):
        weights = saved(f"vertex,weight\n{light},1\n{heavy},5\n", "w.csv")
        cli(*BATCH, saved(f"from,to\n{light},{heavy}\n", "g.csv"), "--weights", weights)
        assert (rows()["g"]["cover"], rows()["g"]["weight"]) == ([light], 1)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [("--weighted", "without weights"), ("--format=gml", "earlier row is kept")],
)
def test_a_mistaken_option_costs_no_row(mistake, cause, cli, saved):
    cli(*BATCH, graph := saved(pace_text(nx.petersen_graph()), "g.gr"))
    before = rows()
    done = cli(*BATCH, graph, mistake)
    assert (done.status, cause in done.err, rows()) == (2, True, before)


def test_a_weaker_algorithm_leaves_the_solution_and_the_bound(cli, saved):
    cli(*BATCH, graph := saved(pace_text(hard_graph()), "g.gr"), "--max-steps", 20_000)
    before = rows()["g"]
    cli(*BATCH, graph, "--algorithm", "edge-deletion")
    assert {key for key, value in rows()["g"].items() if before[key] != value} == {"asked"}


def test_a_certificate_is_made_when_it_is_newly_wanted_elsewhere_or_better(cli, saved):
    graph = saved(pace_text(nx.random_regular_graph(8, 80, seed=1)), "g.gr")
    cli(*BATCH, graph)
    cli(*BATCH, graph, "--certificate", "A", "--time-limit", 0)
    assert mvc.check_certificate(graph, "A/g.cert").status == "feasible"
    assert rows()["g"]["status"] == "optimal"
    for folder in "AB":
        assert "already" not in cli(*BATCH, graph, "--certificate", folder).out
        assert mvc.check_certificate(graph, f"{folder}/g.cert", optimal=True)
        assert os.listdir(folder) == ["g.cert"]
    assert "already" in cli(*BATCH, graph, "--certificate", "B", "--time-limit", 0).out


@pytest.mark.parametrize(
    "content",
    ['{"graph": {"a": ["b"]}}', '{"graph": "mine"}', '{"graph": "mine", "edges": [[1, 2', "{}"],
)
def test_a_line_that_is_no_row_is_never_wiped(content, cli, saved):
    out = saved(content, "out.jsonl")
    assert "no row of a batch" in cli(*BATCH, "gnp[n=4]").err
    assert out.read_text() == content


def test_a_row_may_be_cut_anywhere(cli, saved):
    cli(*BATCH, graph := saved("1 2\n", "é.edges"))
    row = Path("out.jsonl").read_bytes()
    for length in [*range(34), len(row) - 2, len(row) - 1]:
        saved(row[:length], "out.jsonl")
        assert (cli(*BATCH, graph).status, list(rows())) == (0, ["é"])


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_that_is_not_utf_8(cli, saved):
    saved("1 2\n", os.fsdecode(b"caf\xe9.edges"))
    for _ in range(2):
        assert cli(*BATCH, Path.cwd(), "--certificate", "proofs").status == 0
    assert ([row["size"] for row in rows().values()], len(os.listdir("proofs"))) == ([1], 1)


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_a_file_is_locked_under_every_name(cli, saved):
    Path("link").symlink_to("out.jsonl")
    with locked(Path("link"), "taken"):
        assert "another batch" in cli(*BATCH, "gnp[n=4]").err
        assert "another solve" in cli("solve", saved("1 2\n"), "--checkpoint", "out.jsonl").err
    assert not list(Path().glob("*.lock"))


def random_network(rng, labels):
    """A graph with weights. Shuffled `labels` leave its hash as it is."""
    network = nx.gnm_random_graph(len(labels), 2 * len(labels), seed=rng)
    nx.set_node_attributes(network, {it: rng.randint(1, 4) for it in network}, "weight")
    return nx.relabel_nodes(network, dict(enumerate(labels)))


def change_a_file(networks, rng):
    name, chance = rng.choice("fgh"), rng.random()
    labels = rng.sample("abcdefghijk", 11)
    if name in networks and chance < 0.5:
        networks[name] = nx.relabel_nodes(
            networks[name], dict(zip(networks[name], labels, strict=True))
        )
    else:
        networks[name] = random_network(rng, labels)
    nx.write_graphml(networks[name], f"{name}.graphml")
    return name


@pytest.mark.parametrize("seed", range(12))
def test_no_row_gets_false_or_worse_under_random_changes(seed, cli):
    rng, networks, known = random.Random(seed), {}, {}
    problem, include = ("cover", "independent-set", "clique")[seed % 3], ["a"] * (seed % 4 < 2)
    question = ["--problem", problem, *["--include=a"] * len(include), *["--weighted"] * (seed % 2)]
    for turn in range(25):
        if turn < 3 or rng.random() < 0.3:
            known.pop(change_a_file(networks, rng), None)
        search = rng.choice(
            [
                "--algorithm greedy --max-steps 1",
                f"--algorithm edge-deletion --max-steps 9 --seed {turn}",
                f"--algorithm bnb-plain --max-steps {rng.randrange(9)}",
                f"--certificate {rng.choice('AB')} --time-limit {rng.choice([0, 9])}",
                "--format pace",  # no file can be read
                "--seed 1",
            ]
        )
        cli(*BATCH, Path.cwd(), *question, *search.split())
        for name, row in () if "pace" in search else rows().items():
            network = networks[name].copy()
            if not seed % 2:
                nx.set_node_attributes(network, 1, "weight")
            values = all_solutions(network, problem)
            values = {each: value for each, value in values.items() if each.issuperset(include)}
            lower, upper = row["lower_bound"], row["upper_bound"]
            solution = frozenset(row[problem.replace("-", "_")])
            assert values[solution] == (upper if problem == "cover" else lower)
            assert lower <= (min if problem == "cover" else max)(values.values()) <= upper
            assert (row["status"] == "optimal") == (lower == upper)
            old_lower, old_upper = known.get(name, (lower, upper))
            assert old_lower <= lower <= upper <= old_upper
            known[name] = lower, upper
