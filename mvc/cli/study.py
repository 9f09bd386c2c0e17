"""`mvc study`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from mvc.cli.common.printing import live_line, tell
from mvc.cli.common.reading import Reader, with_reader, with_split_by
from mvc.cli.report import present, with_figures
from mvc.errors import InputError
from mvc.request.registry import BACKENDS
from mvc.result import SOLUTION_KEYS
from mvc.runtime.progress import LOG_SECONDS


@click.command("study")
@click.argument("paths", metavar="[GRAPH_OR_FOLDER]...", nargs=-1)
@click.option("--out", type=Path, required=True, metavar="DIR", help="The study's folder.")
@click.option("--suite", metavar="NAME", help="dimacs10, pace2019, bhoslib or roads.")
@click.option(
    "--generate",
    multiple=True,
    metavar="FAMILY",
    help="Graphs, as in 'gnp[n=40|80,p=0.2,count=2]'.",
)
@click.option("--problem", type=click.Choice(list(SOLUTION_KEYS)), help="Default: cover.")
@click.option(
    "--algorithms",
    metavar="A,B",
    help="Default: edge-deletion,fastvc,sa. A grid is 'fastvc[sample_size=5|50]'.",
)
@click.option(
    "--program",
    "programs",
    multiple=True,
    metavar="NAME=COMMAND",
    help="Run a program, as in 'mine=./solver {graph} {seed} {time_limit}'.",
)
@click.option("--seeds", metavar="N", help="1 to N, or a range such as 3-5. Default: 10.")
@click.option("--time-limit", type=float, metavar="S", help="Default: 10.")
@click.option("--exact-time-limit", type=float, metavar="S", help="Default: 600.")
@click.option("--max-steps", metavar="N", help="A limit under which runs repeat, or 'none'.")
@click.option(
    "--backend",
    multiple=True,
    metavar="A,B",
    help=f"For the ILP: {', '.join(BACKENDS)}. Several are compared. Default: scip.",
)
@click.option("--prover", type=click.Choice(["ilp", "auto"]), help="Of the optima. Default: ilp.")
@click.option("--cross-checks/--no-cross-checks", default=None, help="Default: run them.")
@click.option("--certificates/--no-certificates", default=None, help="Default: make them.")
@click.option(
    "--external",
    type=Path,
    multiple=True,
    metavar="PATH",
    help="Score a folder of .sol files, or a .npz or .jsonl file.",
)
@click.option("--repair", is_flag=True, help="Make valid solutions of those first.")
@click.option("--best-known", type=Path, metavar="FILE", help="A CSV file: graph,value.")
@click.option("--merge", type=Path, multiple=True, metavar="DIR", help="Take in a study's runs.")
@click.option("--rerun", multiple=True, metavar="NAME", help="Hide an algorithm's runs; run anew.")
@click.option("--drop", multiple=True, metavar="NAME", help="Take out an algorithm or a graph.")
@click.option("--unweighted", is_flag=True, help="Take the weights off a study that has them.")
@click.option("--jobs", type=int, metavar="N", help="Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option("--retry-failed", is_flag=True, help="Repeat runs that failed.")
@with_figures
@with_split_by
@with_reader
def command(
    paths: tuple[str, ...],
    out: Path,
    suite: str | None,
    figures: Any,
    qualities: list[float] | None,
    reader: Reader,
    **given: Any,
) -> None:
    """Prove optima, cross-check them, and score algorithms.

    Run it again to resume or extend a study. The defaults are those of a new one: what you leave
    out stays as it is stored, so `mvc study --out DIR` alone resumes.
    """
    from mvc.jobs.sources import Finder
    from mvc.report.wording import command as typed
    from mvc.study.launch import run_missing
    from mvc.study.planning.inputs import StudyGraph, gather
    from mvc.study.storage.store import FILE_NAME
    from mvc.study.work import Request

    # The shell makes `--merge parts/*` one option and many arguments.
    studies = [path for path in paths if given["merge"] and Path(path, FILE_NAME).is_file()]
    paths = tuple(path for path in paths if path not in studies)
    if (reader.options.where or reader.options.vertices) and not (paths or suite):
        raise InputError("--where and --vertices apply as a file is read, so name the files too")

    def read_graphs(weight: bool | str) -> list[StudyGraph]:
        weighing = reader if reader.weight_file else replace(reader, weight=weight)
        aside = reader.options.vertices, reader.weight_file, given["best_known"]
        return gather(Finder(weighing.read, reader.options, bool(weight), aside), paths, suite)

    given["merge"] += tuple(studies)
    named = read_graphs if paths or suite else None
    request = Request.among(given, out=out, read_graphs=named, changes=_changes(reader, **given))
    begun = False

    def on_progress(progress: object) -> None:
        nonlocal begun
        begun = True
        show(str(progress))

    try:
        with live_line(log_every=LOG_SECONDS) as show:
            study = run_missing(request, on_progress, tell)
    except KeyboardInterrupt:
        if begun:
            resume = typed("study", "--out", out)
            click.echo(f"The runs so far are stored; `{resume}` makes the rest.", err=True)
        raise
    present(study, figures, qualities)


def _changes(
    reader: Reader, unweighted: bool, max_steps: str | None, **given: Any
) -> dict[str, Any]:
    from mvc.study.planning.plan import Settings

    changes = {it: given[it] for it in Settings.__annotations__ if given.get(it) not in (None, ())}
    weight = reader.weight or bool(reader.weight_file)
    if weight and unweighted:
        raise InputError("--unweighted goes with no option for weights")
    if weight or unweighted:
        changes["weight"] = weight
    if max_steps is not None:
        try:
            changes["max_steps"] = None if max_steps == "none" else int(max_steps)
        except ValueError:
            raise InputError(
                f"--max-steps takes a whole number or none, not {max_steps!r}"
            ) from None
    return changes
