"""`mvc algorithms`."""

import click

from mvc.request.registry import ALGORITHMS


@click.command("algorithms")
def command() -> None:
    """List the algorithms, and their parameters with defaults."""
    for algorithm in ALGORITHMS.values():
        kind = "exact" if algorithm.exact else "heuristic"
        weights = "" if algorithm.takes_weights else "; no weights"
        click.echo(f"{algorithm.name:<14} {kind}: {algorithm.summary}{weights}")
        for name, parameter in algorithm.parameters.items():
            click.echo(f"{'':<16} {f'{name}={parameter.default}':<23} {parameter.meaning}")
