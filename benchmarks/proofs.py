"""`auto` beside `ilp-plain`, one thread each, and a plot of graphs proved against time."""

from pathlib import Path

from matplotlib.figure import Figure

import mvc
from benchmarks.common import begin, new_parser, print_row
from mvc.report.figures.drawing import PALETTE, paper_style, picture

_SOLVERS = ("auto", "ilp-plain")


def draw(times: dict[str, dict[str, float]], count: int, limit: float, path: Path) -> None:
    with paper_style():
        figure = Figure(figsize=(4.6, 3.1))
        axes = figure.add_subplot(xlabel="time for each graph (s)", ylabel=f"proved, of {count}")
        for (name, proved), colour in zip(times.items(), PALETTE, strict=False):
            steps = [*sorted(proved.values()), limit]
            counts = [*range(1, len(proved) + 1), len(proved)]
            axes.step(steps, counts, where="post", label=name, color=colour)
        axes.set(xscale="log", ylim=(0, count))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.legend()
    path.write_bytes(picture(figure, path.suffix[1:]))


def main() -> None:
    parser = new_parser(__doc__, time_limit=10)
    parser.add_argument("--plot", type=Path, default=Path("proofs.png"))
    given = parser.parse_args()
    times: dict[str, dict[str, float]] = {name: {} for name in _SOLVERS}
    instances = begin(given.paths, "graph", *(f"{name} (s)" for name in _SOLVERS))
    for instance in instances:
        results = [
            mvc.solve(instance.graph, name, time_limit=given.time_limit, threads=1)
            for name in _SOLVERS
        ]
        if max(it.lower_bound for it in results) > min(it.size for it in results):
            raise SystemExit(f"the solvers disagree on {instance.name}")
        for result in results:
            if result.status == "optimal" and result.seconds <= given.time_limit:
                times[result.algorithm][instance.name] = result.seconds
        seconds = (proved.get(instance.name) for proved in times.values())
        print_row(instance.name, *("-" if each is None else f"{each:.3f}" for each in seconds))
    print_row("proved", *map(len, times.values()))
    if both := times["auto"].keys() & times["ilp-plain"].keys():
        ours, plain = (sum(times[name][graph] for graph in both) for name in _SOLVERS)
        print(f"\nBoth prove {len(both)}: {ours:.2f} s to {plain:.2f} s, ratio {plain / ours:.1f}")
    draw(times, len(instances), given.time_limit, given.plot)


if __name__ == "__main__":
    main()
