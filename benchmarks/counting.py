"""Count the smallest covers of some graphs, and print a CSV table. A gap is a count that failed."""

import contextlib
import time

import mvc
from benchmarks.common import new_parser
from mvc.runtime.warmup import compile_all


def main() -> None:
    given = new_parser(__doc__, time_limit=120).parse_args()
    compile_all()
    print("graph,optimal_covers,seconds")
    for path in given.paths:
        counted, number = mvc.count(mvc.read(path), time_limit=given.time_limit, threads=1), ""
        began = time.perf_counter()
        with contextlib.suppress(mvc.IncompleteError):
            number = counted.counts[0][1]
        print(
            f"{path.name.partition('.')[0]},{number},{time.perf_counter() - began:.2f}", flush=True
        )


if __name__ == "__main__":
    main()
