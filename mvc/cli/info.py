"""`mvc info`."""

import json
from typing import Any

import click

from mvc.cli.common.reading import Reader, with_reader


@click.command("info")
@click.argument("path", metavar="GRAPH")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@with_reader
def command(path: str, as_json: bool, reader: Reader) -> None:
    """Show how a graph's file is read, or what a checkpoint holds."""
    import numpy as np

    from mvc.graph.identity import identity
    from mvc.solving.checkpoint import describe_checkpoint

    if saved := describe_checkpoint(path):
        return _show(saved, [], as_json)
    reading = reader.open(path)
    graph = reader.weighted(reading)
    facts = {
        **reading.facts,
        "vertices": graph.vertex_count,
        "edges": graph.edge_count,
        "loops": len(graph.loops),
        "isolated": int(np.count_nonzero(graph.degrees == 0)),
        "max_degree": int(graph.degrees.max(initial=0)),
        "weights": sorted(reading.parsed.weights),
        "first_labels": graph.labels_of(np.arange(min(5, graph.vertex_count))),
        "sha256": identity(graph)["sha256"],
    }
    _show(facts, reading.warnings, as_json)


def _show(facts: dict[str, Any], warnings: list[str], as_json: bool) -> None:
    if as_json:
        click.echo(json.dumps({**facts, "warnings": warnings}))
        return
    for name, value in facts.items():
        shown = (", ".join(map(repr, value)) or "none") if isinstance(value, list) else value
        click.echo(f"{name.replace('_', ' '):<13} {shown}")
