"""`mvc batch` and a study of optima alone, beside a plain loop over `mvc.solve`."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import print_header, print_row
from mvc.runtime.warmup import compile_all

_LOOP = """
import pathlib, sys, mvc
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    assert mvc.solve(path, threads=1).status == "optimal"
"""
_OPTIMA_ALONE = "--algorithms= --prover auto --no-cross-checks --no-certificates --no-figures"


def _seconds(words: list[str], folder: Path) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        out = [] if words[0] == "-c" else ["--out", str(Path(scratch, "out"))]
        began = time.perf_counter()
        subprocess.run([sys.executable, *words, folder, *out], check=True, capture_output=True)
        return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of small graphs, and nothing else")
    parser.add_argument("--rounds", type=int, default=3, help="the median of which counts")
    given = parser.parse_args()
    compile_all()
    ways = {"a plain loop": ["-c", _LOOP]}
    for jobs in ("1", "2"):
        ways[f"batch --jobs {jobs}"] = ["-m", "mvc", "batch", "--jobs", jobs]
        ways[f"study --jobs {jobs}"] = [
            "-m",
            "mvc",
            "study",
            "--jobs",
            jobs,
            *_OPTIMA_ALONE.split(),
        ]
    rounds = [[_seconds(it, given.folder) for it in ways.values()] for _ in range(given.rounds)]
    medians = list(map(statistics.median, zip(*rounds, strict=True)))
    print_header(("way", "seconds", "over the loop's"))
    for name, seconds in zip(ways, medians, strict=True):
        print_row(name, f"{seconds:.1f}", f"{seconds / medians[0]:.2f}")


if __name__ == "__main__":
    main()
