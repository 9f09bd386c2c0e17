"""`mvc batch`: beside nauty on graph6, its memory on a million graphs, and its use of two cores."""

import argparse
import contextlib
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import psutil

from benchmarks.common import print_header, print_row
from mvc.runtime.warmup import compile_all

_BATCH = ["-m", "mvc", "batch"]
_MOLECULES = 90_000


def _seconds(words: list[object], printed: Path) -> float:
    with printed.open("wb") as file:
        began = time.perf_counter()
        # In another folder, so that another Python does not find this checkout's packages.
        subprocess.run(
            list(map(str, words)),
            check=True,
            stdout=file,
            stderr=subprocess.PIPE,
            cwd=printed.parent,
        )
        return time.perf_counter() - began


def _compare(ways: dict[str, Callable[[], float]], rounds: int) -> None:
    """Take the ways in turn, and print their median times over the first one's."""
    times = [[way() for way in ways.values()] for _ in range(rounds)]
    medians = list(map(statistics.median, zip(*times, strict=True)))
    for name, seconds in zip(ways, medians, strict=True):
        print_row(name, f"{seconds:.2f}", f"{seconds / medians[0]:.2f}")


def _beside_nauty(graphs: Path, rounds: int) -> None:
    out, printed = graphs.with_suffix(".jsonl"), graphs.with_suffix(".txt")
    ours = [sys.executable, *_BATCH, graphs, "--jobs", 1, "--problem", "independent-set"]

    def into_file(*more: str) -> float:
        out.unlink(missing_ok=True)
        return _seconds([*ours, "--out", out, *more], printed)

    _seconds(theirs := ["nauty-countg", "--h", graphs], printed)
    lines = re.findall(r"(\d+) graphs : maxindset=(\d+)", printed.read_text())
    _seconds([*ours, "--keys", "size"], printed)
    sizes = Counter(json.loads(line)["size"] for line in printed.read_text().splitlines())
    assert sizes == {int(size): int(count) for count, size in lines}, "the sizes differ"
    ways = {
        f"{graphs.stem}: countg": lambda: _seconds(theirs, printed),
        "--keys size": lambda: _seconds([*ours, "--keys", "size"], printed),
        "--keys size --out": lambda: into_file("--keys", "size"),
        "resuming that": lambda: _seconds([*ours, "--out", out, "--keys", "size"], printed),
        "full rows, --out": into_file,
        "resuming those": lambda: _seconds([*ours, "--out", out], printed),
    }
    _compare(ways, rounds)


def _peak_megabytes(graphs: Path) -> float:
    """Return the most memory that a batch and its worker held together."""
    (out := graphs.with_suffix(".jsonl")).unlink(missing_ok=True)
    words = [sys.executable, *_BATCH, graphs, "--jobs", "1", "--out", out]
    with psutil.Popen(words, stdout=subprocess.DEVNULL) as batch:
        peak = 0
        while batch.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(it.memory_info().rss for it in [batch, *batch.children()]))
            time.sleep(0.02)
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--molecules", type=Path, help="graph6, which is repeated to 90,000 lines")
    parser.add_argument("--folder", type=Path, help="of graphs that take milliseconds each")
    parser.add_argument("--release", help="the Python of another release, to run on that folder")
    parser.add_argument("--rounds", type=int, default=5, help="the median of which counts")
    given = parser.parse_args()
    compile_all()
    print_header(("way", "seconds", "over the first"))
    with tempfile.TemporaryDirectory() as scratch:
        printed, graphs = Path(scratch, "printed"), Path(scratch, "nine.g6")
        if given.folder:
            runs = {"one job": (sys.executable, 1), "two jobs": (sys.executable, 2)}
            runs |= {"one job, other release": (given.release, 1)} if given.release else {}
            words = [*_BATCH, given.folder.resolve(), "--jobs"]
            ways = {
                name: partial(_seconds, [it[0], *words, it[1]], printed)
                for name, it in runs.items()
            }
            return _compare(dict(ways), given.rounds)
        _seconds(["nauty-geng", 9], graphs)
        _beside_nauty(graphs, given.rounds)
        if given.molecules:
            lines = given.molecules.read_bytes().splitlines(keepends=True)
            repeated = (lines * (_MOLECULES // len(lines) + 1))[:_MOLECULES]
            (molecules := Path(scratch, "molecules.g6")).write_bytes(b"".join(repeated))
            _beside_nauty(molecules, given.rounds)
        lines = graphs.read_bytes().splitlines(keepends=True) * 4
        for count in (100_000, 1_000_000):
            graphs.write_bytes(b"".join(lines[:count]))
            print(f"\n{count:,} graphs: {_peak_megabytes(graphs):.0f} MB at most", end="")
        print()


if __name__ == "__main__":
    main()
