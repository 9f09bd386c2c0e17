"""What the benchmarks share."""

import argparse
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import mvc
from mvc.jobs.sources import finder_for
from mvc.runtime.warmup import compile_all
from mvc.study.planning.inputs import StudyGraph, gather
from mvc.study.running.jobs import describe_environment


def new_parser(description: str | None, time_limit: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("paths", nargs="+", type=Path, metavar="GRAPH_OR_FOLDER")
    parser.add_argument("--time-limit", type=float, default=time_limit)
    return parser


def begin(paths: list[Path], *header: str) -> list[StudyGraph]:
    """Compile, read the graphs, and start a Markdown table."""
    compile_all()
    instances = gather(finder_for(partial(mvc.read, weight=False), {}, False, None), paths)
    print_header(header)
    return instances


def print_header(header: Iterable[str]) -> None:
    print(describe_environment()["processor"], end="\n\n")
    print_row(*header)
    print_row(*("---:" if place else "---" for place, _ in enumerate(header)))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
