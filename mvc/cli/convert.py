"""`mvc convert`."""

from pathlib import Path

import click

from mvc.cli.reading import Reader, with_reader
from mvc.cli.solve import check_outputs
from mvc.formats.options import FORMATS


@click.command("convert")
@click.argument("path", metavar="GRAPH")
@click.argument("output", type=Path)
@click.option("--to", type=click.Choice(FORMATS), metavar="NAME", help="Default: by the name.")
@with_reader
def command(path: str, output: Path, to: str | None, reader: Reader) -> None:
    """Write GRAPH in another format; .gz, .bz2 or .xz packs it."""
    from mvc.formats.writing import output_format, write_graph

    format = output_format(output, to)
    check_outputs(path, output)
    reading = reader.open(path)
    graph = reader.weighted(reading)
    if graph.weights is None and reading.has_weights:
        graph = graph.with_weights(reading.weights(True))
    write_graph(graph, output, format)
