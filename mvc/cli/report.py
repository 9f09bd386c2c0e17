"""`mvc report`."""

import contextlib
import functools
import math
import shutil
import sys
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.printing import tell
from mvc.cli.common.reading import Command

if TYPE_CHECKING:
    from mvc.study.results.study import Study


def _qualities(text: str) -> list[float]:
    """Read errors such as `0,0.5%,0.02`."""
    levels = [
        float(it.strip().removesuffix("%")) / (100 if "%" in it else 1) for it in text.split(",")
    ]
    if not all(0 <= it < math.inf for it in levels):
        raise ValueError("an error is at least 0")
    return levels


def with_figures(command: Command) -> Command:
    """Add the options for figures, and hand them to the command as `figures` and `qualities`."""

    @click.option(
        "--qualities", type=_qualities, metavar="A,B", help="Errors to draw: 0,0.5%,0.02."
    )
    @click.option("--figures/--no-figures", default=True, help="Without is quicker.")
    @click.option("--no-graph-figures", is_flag=True, help="Draw none of single graphs.")
    @functools.wraps(command)
    def gathered(figures: bool, no_graph_figures: bool, **given: Any) -> Any:
        return command(figures="overview" if figures and no_graph_figures else figures, **given)

    return gathered


@click.command("report")
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--algorithms", multiple=True, metavar="A,NEW=B", help="Choose, order and rename.")
@click.option("--graphs", multiple=True, metavar="A,NEW=B", help="Choose, order and rename.")
@click.option("--all", "all_runs", is_flag=True, help="Show hidden runs too.")
@click.option("--out", type=Path, metavar="DIR", help="Default: the study's folder.")
@click.option("--hardness", is_flag=True, help="Count the optima, and print each graph's hardness.")
@with_figures
def command(
    folder: Path,
    algorithms: tuple[str, ...],
    graphs: tuple[str, ...],
    all_runs: bool,
    out: Path | None,
    hardness: bool,
    figures: Any,
    qualities: list[float] | None,
) -> None:
    """Rebuild a study's report, without running anything."""
    from mvc.study.results.study import open_study

    study = open_study(folder, all_runs=all_runs)
    chosen = study.select(
        algorithms=_names(algorithms, set(study.runs["algorithm"])),
        graphs=_names(graphs, set(study.optima["graph"])),
    )
    present(chosen, figures, qualities, out)
    if hardness:
        sys.set_int_max_str_digits(0)
        click.echo(chosen.hardness().to_string(index=False))


def _names(texts: tuple[str, ...], known: Collection[str]) -> list[str] | None:
    """Split an option's values into names. A name with a comma in it can be given by itself."""
    from mvc.request.notation import split_names

    names = [
        name
        for text in texts
        for name in (
            [text]
            if any(
                "," in it and (text == it or text.endswith(f"={it}")) and "[" not in it
                for it in known
            )
            else split_names(text)
        )
    ]
    return names if texts else None


def present(
    study: "Study", figures: Any, qualities: list[float] | None, out: Path | None = None
) -> None:
    from mvc.report.terminal import summarise
    from mvc.study.launch import insist_on_agreement
    from mvc.study.results.study import findings_of

    with contextlib.suppress(OSError):  # after a closed pipe, the files are still wanted
        click.echo(summarise(findings_of(study), shutil.get_terminal_size().columns))
    for run in study.runs.dropna(subset="error").drop_duplicates("algorithm").itertuples():
        tell(f"warning: {run.algorithm} failed on {run.graph}: {run.error}")
    click.echo(f"report: {study.report(figures=figures, out=out, qualities=qualities)}")
    insist_on_agreement(study)
