"""Graph6 in compiled code gives what one solve for each graph would, and resumes as safely."""

import json
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import mvc
from mvc.batch.packs import SolvedPack
from mvc.formats.readers.graph6 import decode_pack
from mvc.graph.identity import identity
from mvc.graph.pack import count_conflicts, hashes, listed
from mvc.jobs.sources import Lines
from tests.helpers import SOLVERS

pytestmark = pytest.mark.usefixtures("one_worker_for_all")
BATCH = "batch", "g.g6", "--out", "out.jsonl"
TIMES = ("seconds", "seconds_by_method", "trace", "check")


def coded(graphs):
    return b"".join(nx.to_graph6_bytes(it, header=False) for it in graphs)


def mixed(seed, count=60):
    rng = random.Random(seed)
    sizes = [rng.choice([1, 2, 5, 9, 30, 62, 63, 64, 65, 128]) for _ in range(count)]
    return [nx.gnp_random_graph(it, rng.choice([0, 0.02, 0.4, 0.9, 1]), rng) for it in sizes]


def rows(text=None):
    return [json.loads(it) for it in (text or Path("out.jsonl").read_text()).splitlines()]


def test_a_pack_has_the_graphs_and_their_hashes():
    graphs = mixed(1)
    pack = decode_pack(coded(graphs), len(graphs))
    assert hashes(pack) == [identity(mvc.as_graph(it))["sha256"].encode() for it in graphs]
    chosen = np.random.default_rng(1).random(pack.starts[-1]) < 0.5
    parts = np.split(chosen, pack.starts[1:-1])
    assert [json.loads(b"[%b]" % it) for it in listed(pack, chosen)] == [
        np.flatnonzero(it).tolist() for it in parts
    ]
    inside = [it.subgraph(np.flatnonzero(part)) for it, part in zip(graphs, parts, strict=True)]
    for is_clique, conflicts in ((False, inside), (True, map(nx.complement, inside))):
        found = count_conflicts(pack, chosen, is_clique, np.zeros(len(graphs), np.int64))
        assert found == sum(it.number_of_edges() for it in conflicts)


@pytest.mark.parametrize(
    "line", [b"?", b"~", b"~~~~", b"B", b"Bww", b"B\xff", b":Bd", b"~?A@" + b"?" * 1376]
)
def test_a_line_that_is_no_small_graph_is_left_out(line):
    assert np.diff(decode_pack(b"Bw\n" + line + b"\nA_\n", 3).starts).tolist() == [3, 0, 2]


@pytest.mark.parametrize("problem", SOLVERS)
def test_the_searches_agree_with_networkx(problem):
    graphs = [it for it in mixed(2, 150) if len(it) <= 65]
    solved = SolvedPack(Lines("g", range(len(graphs)), coded(graphs), id), problem, 0)
    assert solved.is_proved.mean() > 0.8
    for place in np.flatnonzero(solved.is_proved):
        graph, result = graphs[place], solved.result(place)
        assert mvc.verify(graph, result)
        if len(graph) <= 30 or 0.3 < nx.density(graph) < 0.5:
            most = nx.max_weight_clique(
                graph if problem == "clique" else nx.complement(graph), None
            )
            assert result.size == (len(graph) - most[1] if problem == "cover" else most[1])


def test_rows_are_those_of_single_solves_and_in_order(cli, saved):
    graphs = [it for it in mixed(3) if it.edges] + [nx.random_regular_graph(4, 110, seed=1)]
    random.Random(1).shuffle(graphs)
    saved(coded(graphs[:9]) + b"\r\n damaged\n:Bd\n" + coded(graphs[9:]), "100% g.g6")
    packed, single = (rows(cli("batch", ".", *it).out) for it in ([], ["--certificate-limit", 9]))
    assert len(packed) == len(graphs) + 2
    for ours, theirs in zip(packed, single, strict=True):
        assert list(ours) == list(theirs)
        is_short = ours.get("steps", 0) < 400
        for key in ours.keys() - {*TIMES, "asked"} if is_short else ("graph", "sha256", "size"):
            assert ours[key] == theirs[key]
    results = mvc.solve_many("100% g.g6", on_error="yield")
    assert [getattr(it, "size", None) for it in results] == [it.get("size") for it in packed]


def test_only_the_keys_are_printed(cli, saved):
    saved("Bw\nbad!\n:Bd\n", "g.g6")
    assert rows(cli("batch", "g.g6", "--keys", "size,graph").out) == [
        {"size": size, "graph": f"g:{number}"} for number, size in enumerate([2, None, 1], 1)
    ]
    assert "no key 'clique'" in cli("batch", "g.g6", "--keys", "clique").err


@pytest.mark.parametrize("keys", [[], ["--keys", "size,cover"], ["--keys", "size"]])
def test_a_rerun_solves_just_what_is_new_changed_or_cut_off(keys, cli, saved):
    saved("Bw\nBg\n:Bd\nC~\nDhc\n", "g.g6")
    cli(*BATCH, *keys)
    before = Path("out.jsonl").read_bytes()
    for other in ([], ["-a", "greedy"], ["--seed", 3]):
        assert "5 were in the file already" in cli(*BATCH, *keys, *other).out
    for other, cause in (
        (["--keys", "status"], "with the keys"),
        (["--include", 1], "with the include"),
        (["--weighted"], "without weights"),
    ):
        assert cause in cli(*BATCH, *keys, *other).err
    assert Path("out.jsonl").read_bytes() == before
    saved("Bg\nBg\n:Bd\nC~\nDhc\nA_\n", "g.g6")
    saved(before[:-20], "out.jsonl")
    assert "3 were in the file already" in cli(*BATCH, *keys).out
    assert sorted((it["graph"], it["size"]) for it in rows()) == [
        (f"g:{number}", size) for number, size in enumerate([1, 1, 1, 3, 3, 1], 1)
    ]
    cli(*BATCH, *keys, "--certificate", "proofs")
    assert ([it["status"] for it in rows()], len(list(Path("proofs").iterdir()))) == (
        ["optimal"] * 6,
        6,
    )


@pytest.mark.parametrize("keys", [[], ["--keys", "size,cover"]])
def test_an_edited_row_is_made_again(keys, cli, saved):
    saved("Bw\nC~\n", "g.g6")
    cli(*BATCH, *keys)
    saved(Path("out.jsonl").read_text().replace('"size": 3', '"size": 1'), "out.jsonl")
    assert "1 were in the file already" in cli(*BATCH, *keys).out
    assert [it["size"] for it in rows()] == [2, 3]
