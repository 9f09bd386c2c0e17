"""The most by which each solver passes its time limit, on any of the graphs."""

import time

import mvc
from benchmarks.common import begin, new_parser, print_row
from mvc.request.registry import ALGORITHMS


def main() -> None:
    parser = new_parser(__doc__, time_limit=2)
    parser.add_argument("--algorithms", default=",".join(ALGORITHMS), help="also as ilp:cbc")
    given = parser.parse_args()
    instances = begin(given.paths, "solver", "graphs", "longest call (s)", "on")
    for solver in given.algorithms.split(","):
        name, _, backend = solver.partition(":")
        seconds = {}
        for each in instances:
            began = time.perf_counter()
            mvc.solve(
                each.graph, name, time_limit=given.time_limit, backend=backend or None, threads=1
            )
            seconds[each.name] = time.perf_counter() - began
        slowest = max(seconds, key=seconds.__getitem__)
        print_row(solver, len(seconds), f"{seconds[slowest]:.2f}", slowest)


if __name__ == "__main__":
    main()
