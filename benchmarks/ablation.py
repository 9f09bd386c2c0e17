"""What do a member of the portfolio, a local search or a tuned constant bring?

Each variant solves the same graphs as the portfolio itself, on one thread, in a new process. Give
a variant as `-NAME` to drop a member or a local search, `CONSTANT*FACTOR` to scale a constant of
`exact/tuning.py`, or `CONSTANT=VALUE` to set one. Semicolons join several changes into one variant.
Files named .clq pose clique problems, and weights in a file count.
"""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import mvc
from benchmarks.common import new_parser, print_header, print_row
from exact import tuning
from mvc.runtime.warmup import compile_all

_NOISE = 0.1  # seconds added to each time, so that the quickest graphs do not decide the ratio
_LOCAL_SEARCHES = {
    "numvc": "_exchange",
    "ils": "_iterate",
    "penalties": "_penalise",
    "annealing": "_anneal",
    "planes": "_anneal_in_planes",
    "breeding": "_breed",
}


class Outcome(NamedTuple):
    """One solve. It has the best set's `value`. No proof counts as twice the limit."""

    is_proved: bool
    seconds: float
    value: float
    bound: float


def apply(variant: str) -> None:
    """Change this process. Constants go first, since some are read when the members are loaded."""
    changes = [change for change in variant.split(";") if change]
    for change in changes:
        if not change.startswith("-"):
            name, sign, number = re.split("([*=])", change)
            old = getattr(tuning, name)
            setattr(tuning, name, type(old)(float(number) * (old if sign == "*" else 1)))
    from exact.portfolio import members
    from heuristics import local

    for name in (change[1:] for change in changes if change.startswith("-")):
        if name in _LOCAL_SEARCHES:
            setattr(local, _LOCAL_SEARCHES[name], lambda *_: (0.0 for _ in range(0)))
        elif name in {entry.name for entry in members.MEMBERS}:
            members.MEMBERS = tuple(entry for entry in members.MEMBERS if entry.name != name)
        else:
            raise SystemExit(f"there is no member or local search named {name!r}")


def solve_all(variant: str, paths: list[Path], limit: float, seeds: int) -> list[Outcome]:
    apply(variant)
    outcomes = []
    for path in paths:
        graph, is_clique = mvc.read(path), ".clq" in path.suffixes
        solve = mvc.maximum_clique if is_clique else mvc.maximum_independent_set
        for seed in range(1, seeds + 1):
            weight = graph.weights is not None
            result = solve(graph, weight=weight, time_limit=limit, threads=1, seed=seed)
            is_proved = result.status == "optimal"
            seconds = result.seconds if is_proved else 2 * limit
            outcomes.append(
                Outcome(is_proved, seconds + _NOISE, result.lower_bound, result.upper_bound)
            )
    return outcomes


def main() -> None:
    parser = new_parser(__doc__, time_limit=5)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--variant", action="append", default=[], help="as in --variant=-theta")
    given = parser.parse_args()
    paths = [it for each in given.paths for it in sorted(each.glob("*")) or [each]]
    compile_all()
    print_header(("variant", "proved", "time", "better", "worse", "weaker bound", "slowed most"))
    plain: list[Outcome] = []
    for variant in ["", *given.variant]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            found = pool.submit(solve_all, variant, paths, given.time_limit, given.seeds).result()
        plain = plain or found
        pairs = list(zip(found, plain, strict=True))
        ratios = [new.seconds / old.seconds for new, old in pairs]
        slowest = paths[ratios.index(max(ratios)) // given.seeds].name.partition(".")[0]
        print_row(
            variant or "as it is",
            sum(outcome.is_proved for outcome in found),
            f"{geometric_mean(ratios):.2f}",
            sum(new.value > old.value for new, old in pairs),
            sum(new.value < old.value for new, old in pairs),
            sum(new.bound > old.bound for new, old in pairs),
            f"{slowest}, {max(ratios):.1f}" if variant else "",
        )


if __name__ == "__main__":
    main()
