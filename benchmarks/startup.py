"""Install the project into a new venv, and time `mvc solve` there against importing NumPy."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
import venv
from pathlib import Path

from benchmarks.common import print_header, print_row

_PROJECT = Path(__file__).resolve().parent.parent


def _seconds(command: list[str | Path], cache: Path, by_cpu: bool) -> float:
    hidden = ("PYTHONPATH", "NUMBA_CACHE_DIR")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment["MVC_CACHE"] = str(cache)
    began = _now(by_cpu)
    subprocess.run(
        command, cwd=cache.parent, env=environment, check=True, stdout=subprocess.DEVNULL
    )
    return _now(by_cpu) - began


def _now(by_cpu: bool) -> float:
    if not by_cpu:
        return time.perf_counter()
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+", type=Path, metavar="GRAPH")
    parser.add_argument("--source", default=f"git+{_PROJECT.as_uri()}", help="or a wheel")
    parser.add_argument("--venv", type=Path, help="one that has the project already")
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        programs = (given.venv or scratch / "venv").resolve() / "bin"
        if not given.venv:
            venv.create(programs.parent, with_pip=True)
            install = [programs / "python", "-m", "pip", "install", "--quiet", given.source]
            print(f"installing took {_seconds(install, scratch / 'build', given.cpu):.0f} s")
        numpy = [programs / "python", "-c", "import numpy"]
        print_header(("graph", "import numpy, s", "first solve", "ratio", "later ones", "ratio"))
        for number, graph in enumerate(given.graphs):
            solve, cache = [programs / "mvc", "solve", graph.resolve()], scratch / str(number)
            first = _seconds(solve, cache, given.cpu)
            rounds = [
                [_seconds(command, cache, given.cpu) for command in (numpy, solve)]
                for _ in range(given.rounds)
            ]
            unit, later = map(statistics.median, zip(*rounds, strict=True))
            figures = unit, first, first / unit, later, later / unit
            print_row(graph.name, *(f"{figure:.2f}" for figure in figures))


if __name__ == "__main__":
    main()
