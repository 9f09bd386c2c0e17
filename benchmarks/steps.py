"""Millions of steps a second, for each search on the graph as given."""

import mvc
from benchmarks.common import begin, new_parser, print_row

_SEARCHES = ("fastvc", "numvc", "sa", "ils")


def main() -> None:
    given = new_parser(__doc__, time_limit=3).parse_args()
    for instance in begin(given.paths, "graph", *_SEARCHES):
        results = (
            mvc.solve(instance.graph, name, time_limit=given.time_limit) for name in _SEARCHES
        )
        print_row(instance.name, *(f"{it.steps / it.seconds / 1e6:.2f}" for it in results))


if __name__ == "__main__":
    main()
