"""The best independent set in a short time, beside a peer: one thread each, medians of seeds.

Without `--peer`, that is CHILS. Another peer is a command, in which {graph} stands for a METIS
file, and {seconds} and {seed} for what they say. It prints the set's size first, and its
millions of moves a second last.
"""

import argparse
import re
import shlex
import subprocess
import tempfile
from pathlib import Path
from statistics import median

import mvc
from benchmarks.common import new_parser, print_header, print_row
from benchmarks.peers import run_chils
from heuristics.parts import planes
from mvc.compiled.rng import new_rng
from mvc.formats.writers.graphs import write_graph
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from mvc.runtime.warmup import compile_all


def run_command(command: str, graph: mvc.Graph, seconds: float, seed: int) -> tuple[int, float]:
    with tempfile.TemporaryDirectory() as folder:
        write_graph(graph, path := Path(folder, "peer.graph"), "metis")
        words = [it.format(graph=path, seconds=seconds, seed=seed) for it in shlex.split(command)]
        figures = re.findall(r"\d+(?:\.\d+)?", subprocess.check_output(words, text=True))
    return int(figures[0]), float(figures[-1])


def moves_a_second(graph: mvc.Graph) -> float:
    """Return the millions of moves that the annealer for dense graphs makes in a second."""
    run = Run(graph, Budget(time_limit=0.5))
    any(run.done for _ in planes.anneal(run, new_rng(1)))
    return run.budget.steps / run.budget.elapsed / 1e6


def compare(graph: mvc.Graph, given: argparse.Namespace, seed: int) -> list[float]:
    """Return the peer's value and speed, and then the value of each of ours."""
    weights, limit = graph.csr.weights, given.time_limit
    if given.peer:
        figures = list(run_command(given.peer, graph, limit, seed))
    else:
        figures = [int(weights.sum()) - run_chils(graph, weights, limit, seed)[0], 0]
    for ours in given.ours:
        algorithm, _, seconds = ours.partition(":")
        result = mvc.maximum_independent_set(
            graph,
            algorithm,
            weight=graph.weights is not None,
            time_limit=float(seconds or limit),
            threads=1,
            seed=seed,
        )
        figures.append(result.lower_bound)
    return figures


def main() -> None:
    parser = new_parser(__doc__, time_limit=3)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer", metavar="COMMAND")
    parser.add_argument("--ours", nargs="+", default=["auto"], metavar="ALGORITHM[:SECONDS]")
    given = parser.parse_args()
    compile_all()
    print_header(("graph", "peer", *given.ours, "peer's moves (M/s)", "ours (M/s)"))
    for path in given.paths:
        graph = mvc.read(str(path))
        rows = [compare(graph, given, seed) for seed in range(1, given.seeds + 1)]
        theirs, speed, *ours = map(median, zip(*rows, strict=True))
        has_moves = speed and planes.suits_planes(graph)
        speeds = (f"{speed:.1f}", f"{moves_a_second(graph):.1f}") if has_moves else ("-", "-")
        print_row(path.name, theirs, *ours, *speeds)


if __name__ == "__main__":
    main()
