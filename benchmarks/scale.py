"""From a text file to a verified `greedy` cover, at growing sizes; reading beside pandas."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import mvc
from benchmarks import generators
from benchmarks.common import print_header, print_row
from mvc.formats.writers.graphs import write_graph
from mvc.runtime.warmup import compile_all

_READ = """
import sys, time, mvc
mvc.read(sys.argv[2])
began = time.perf_counter()
graph = mvc.read(sys.argv[1], where=(sys.argv[3:] or [None])[0])
print(time.perf_counter() - began)
"""
# The peak is read by the process itself: a child's rusage would include its parent's memory.
_SOLVE = f"""{_READ}
result = mvc.solve(graph, "greedy", time_limit=3600)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0], result.size)
"""
_PANDAS = """
import sys, time, pandas
began = time.perf_counter()
pandas.read_csv(sys.argv[1], sep=sys.argv[2], skiprows=2, header=None)
print(time.perf_counter() - began)
"""


def measure(script: str, *arguments: Path | str) -> list[float]:
    """Return what the script prints, and then the seconds of its whole process."""
    began = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", script, *arguments])
    return [*map(float, output.split()), time.perf_counter() - began]


def compare_formats(folder: Path, tiny: Path) -> None:
    print_header(("format", "read (MB/s)", "over pandas"))
    graph = mvc.as_graph(generators.power_law(10**7, seed=1) + 1)
    for format in ("pace", "edges", "csv", "mtx", "dimacs", "metis"):
        with warnings.catch_warnings(action="ignore"):
            write_graph(graph, folder / "graph", format)
        print_reading(format, folder / "graph", tiny)
    ends = np.random.default_rng(1).permutation(np.column_stack(graph.edge_ends()))
    rows = {"shuffled": "{} {}\n", "with weights": "{} {} 1\n", "text labels": "v{} v{}\n"}
    for name, row in rows.items():
        (folder / "graph").write_text("".join(map(row.format, *ends.T.tolist())))
        print_reading(f"edges, {name}", folder / "graph", tiny)
    compare_where(folder / "graph", ends, tiny)


def compare_where(path: Path, ends: np.ndarray, tiny: Path) -> None:
    """Time a table of scores with a condition, over the same table without one."""
    print_header(("scores", "rows picked", "read (s)", "over no condition"))
    scores = np.random.default_rng(2).random(len(ends))
    for name, spelling in {"4 decimals": "{:.4f}", "17 digits": "{!r}"}.items():
        rows = map(f"{{}},{{}},{spelling}\n".format, *ends.T.tolist(), scores.tolist())
        path.write_text("source,target,score\n" + "".join(rows))
        for share in (0.1, 0.9):
            runs = [
                [measure(_READ, path, tiny, *where)[0] for where in ([], [f"score<{share}"])]
                for _ in range(3)
            ]
            plain, picking = np.median(runs, axis=0)
            print_row(name, f"{share:.0%}", f"{picking:.2f}", f"{picking / plain:.2f}")


def print_reading(name: str, path: Path, tiny: Path) -> None:
    seconds = statistics.median(measure(_READ, path, tiny)[0] for _ in range(3))
    ratio = "-"  # pandas reads no ragged rows
    if name != "metis":
        ratio = f"{measure(_PANDAS, path, ',' if name == 'csv' else ' ')[0] / seconds:.2f}"
    print_row(name, round(path.stat().st_size / 1e6 / seconds), ratio)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("millions", nargs="*", type=int, default=[1, 10, 100], help="of edges")
    sizes = parser.parse_args().millions
    compile_all()
    print_header(
        ("graph", "edges", "process (s)", "peak (MB)", "read (MB/s)", "over pandas", "cover")
    )
    with tempfile.TemporaryDirectory() as folder:
        path, tiny = Path(folder, "graph.gr"), Path(folder, "tiny.gr")
        generators.write_pace(tiny, generators.mesh(10, seed=1))
        for family in (generators.power_law, generators.mesh):
            for millions in sizes:
                generators.write_pace(path, family(millions * 10**6, seed=1))
                reading, kilobytes, size, seconds = measure(_SOLVE, path, tiny)
                speed = path.stat().st_size / 1e6 / reading
                ratio = measure(_PANDAS, path, " ")[0] / reading
                figures = (
                    f"{seconds:.1f}",
                    round(kilobytes * 1.024e-3),
                    round(speed),
                    f"{ratio:.2f}",
                )
                print_row(family.__name__, f"{millions} million", *figures, round(size))
        compare_formats(Path(folder), tiny)


if __name__ == "__main__":
    main()
