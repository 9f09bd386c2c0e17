"""`mvc study`."""

from pathlib import Path
from typing import Any

import click

from mvc.cli.progress import live_line
from mvc.cli.reading import Reader, with_reader
from mvc.cli.report import figures_option, present
from mvc.registry import BACKENDS


@click.command("study")
@click.argument("paths", metavar="[GRAPH_OR_FOLDER]...", nargs=-1)
@click.option("--out", type=Path, required=True, metavar="DIR", help="The study's folder.")
@click.option("--suite", metavar="NAME", help="dimacs10, pace2019, bhoslib or roads.")
@click.option("--algorithms", metavar="A,B", help="Default: edge-deletion,fastvc,sa.")
@click.option("--seeds", type=int, default=10, metavar="N", help="Default: 10.")
@click.option("--time-limit", type=float, default=10.0, metavar="S", help="Default: 10.")
@click.option("--exact-time-limit", type=float, default=600.0, metavar="S", help="Default: 600.")
@click.option("--max-steps", type=int, metavar="N", help="A limit under which runs repeat.")
@click.option("--backend", type=click.Choice(BACKENDS), default="scip", help="For the ILP.")
@click.option("--external", type=Path, multiple=True, metavar="DIR", help="Score .sol files.")
@click.option("--jobs", type=int, metavar="N", help="Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option("--retry-failed", is_flag=True, help="Repeat runs that crashed or hung.")
@figures_option
@with_reader
def command(
    paths: tuple[str, ...],
    out: Path,
    suite: str | None,
    figures: bool,
    reader: Reader,
    **given: Any,
) -> None:
    """Prove optima, cross-check them, and score algorithms. Run it again to resume or extend."""
    from mvc.study.inputs import gather
    from mvc.study.launch import Place, Settings, run_missing

    place = Place(
        out, *(given.pop(name) for name in ("external", "jobs", "scheduler", "retry_failed"))
    )
    settings = Settings(**given)
    instances = gather(paths, suite, lambda path: reader.read(str(path)))
    with live_line() as show:
        study = run_missing(
            instances, settings, place, lambda done, left: show(f"{done} runs done, {left} waiting")
        )
    present(study, figures)
