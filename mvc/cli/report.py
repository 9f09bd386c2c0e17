"""`mvc report`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from mvc.study.results import Study

figures_option = click.option("--figures/--no-figures", default=True, help="Without is quicker.")


@click.command("report")
@click.argument("folder", metavar="DIR", type=Path)
@figures_option
def command(folder: Path, figures: bool) -> None:
    """Rebuild a study's report, without running anything."""
    from mvc.study.results import open_study

    present(open_study(folder), figures)


def present(study: "Study", figures: bool) -> None:
    from mvc.report.tables import make_tables, verdict
    from mvc.study.launch import insist_on_agreement
    from mvc.study.results import findings_of

    findings = findings_of(study)
    tables = make_tables(findings)
    click.echo(
        "\n\n".join(
            [*(tables[name].plain() for name in ("optima", "summary", "errors")), verdict(findings)]
        )
    )
    for run in study.runs.dropna(subset="error").drop_duplicates("algorithm").itertuples():
        click.echo(f"warning: {run.algorithm} failed on {run.graph}: {run.error}", err=True)
    click.echo(f"report: {study.report(figures=figures)}")
    insist_on_agreement(study)
