"""Does `auto` keep up with `bnb` and `ilp`? Where one proves in t <= 3 s, it gets 2t + 1 s.

Files named .clq pose clique problems, and weights in a file count. Seeded random graphs follow.
"""

from collections.abc import Callable, Iterator
from itertools import chain, product
from pathlib import Path

import numpy as np

import mvc
from benchmarks.common import new_parser, print_header, print_row
from mvc.runtime.warmup import compile_all

_SIZES = (200, 300, 500, 800, 1500)
_DENSITIES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9)

Case = tuple[str, Callable[..., mvc.Result], mvc.Graph]


def from_files(paths: list[Path]) -> Iterator[Case]:
    for path in paths:
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            solve = mvc.maximum_clique if ".clq" in file.suffixes else mvc.solve
            yield file.name, solve, mvc.read(file)


def random_graphs() -> Iterator[Case]:
    for seed, (size, density) in enumerate(product(_SIZES, _DENSITIES)):
        upper = np.triu(np.random.default_rng(seed).random((size, size)) < density, 1)
        yield f"random {size}, {density}", mvc.solve, mvc.as_graph(np.argwhere(upper))


def seconds_to_prove(case: Case, algorithm: str, limit: float) -> float | None:
    _, solve, graph = case
    weight = graph.weights is not None
    result = solve(graph, algorithm, weight=weight, time_limit=limit, threads=1)
    return result.seconds if result.status == "optimal" and result.seconds <= limit else None


def main() -> None:
    given = new_parser(__doc__, time_limit=3).parse_args()
    compile_all()
    print_header(("graph", "faster member", "t (s)", "auto (s)", "over 2t + 1"))
    kept_up = []
    for case in chain(from_files(given.paths), random_graphs()):
        fastest, least = None, given.time_limit
        for member in ("bnb", "ilp"):
            if (seconds := seconds_to_prove(case, member, least)) is not None:
                fastest, least = member, seconds
        if fastest:
            allowed = 2 * least + 1
            taken = seconds_to_prove(case, "auto", 2 * allowed)
            kept_up.append(taken is not None and taken <= allowed)
            figures = (
                ("-", "above 2") if taken is None else (f"{taken:.2f}", f"{taken / allowed:.2f}")
            )
            print_row(case[0], fastest, f"{least:.2f}", *figures)
    print(f"\n`auto` keeps up on {sum(kept_up)} of {len(kept_up)} graphs")


if __name__ == "__main__":
    main()
