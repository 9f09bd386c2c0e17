"""`mvc data`."""

import click


@click.group("data")
def command() -> None:
    """List and fetch public benchmark graphs."""


@command.command("list")
@click.argument("suite", required=False)
def list_graphs(suite: str | None) -> None:
    """Show the catalogue, or one suite of it."""
    from mvc.jobs.catalogue import SUITES, entries, select

    pattern = "{:<9} {:<16} {:>8} {:>8} {:<7} {:>13}  {}"
    chosen = select(suite) if suite else entries()
    click.echo(pattern.format("suite", "graph", "vertices", "edges", "problem", "optimum", "here"))
    for it in chosen:
        facts = it.suite, it.name, it.vertices, it.edges, it.problem, it.optimum or "-"
        click.echo(pattern.format(*facts, "yes" if it.path.is_file() else "no"))
    for name in dict.fromkeys(entry.suite for entry in chosen):
        click.echo(f"{name}: {SUITES[name]}")


@command.command("fetch")
@click.argument("names", metavar="SUITE_OR_GRAPH...", nargs=-1, required=True)
def fetch_graphs(names: tuple[str, ...]) -> None:
    """Download what is missing, check each hash, and print the paths."""
    from mvc.jobs.catalogue import fetch, select

    for entry in [entry for name in names for entry in select(name)]:
        click.echo(fetch(entry))
