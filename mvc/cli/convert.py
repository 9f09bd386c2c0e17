"""`mvc convert`."""

from pathlib import Path

import click

from mvc.cli.common.options import named_vertices, with_options
from mvc.cli.common.reading import Reader, with_reader
from mvc.errors import InputError
from mvc.formats.options import FORMATS, MODELS
from mvc.formats.text.packing import check_outputs
from mvc.result import SOLUTION_KEYS


@click.command("convert")
@click.argument("path", metavar="GRAPH")
@click.argument("output", type=Path)
@click.option(
    "--to", type=click.Choice([*FORMATS, *MODELS]), metavar="NAME", help="Default: by the name."
)
@click.option("--problem", type=click.Choice(list(SOLUTION_KEYS)), help="Of a model: cover.")
@click.option("--cliques", is_flag=True, help="Give a model a row a clique, not a row an edge.")
@with_options(["include", "exclude"])
@with_reader
def command(
    path: str,
    output: Path,
    to: str | None,
    problem: str | None,
    cliques: bool,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    reader: Reader,
) -> None:
    """Write GRAPH in another format, or its ILP as .lp or .mps; .gz, .bz2 or .xz packs it."""
    from mvc.formats.writers.graphs import output_format, write_graph
    from mvc.formats.writers.models import write_model
    from mvc.graph import Graph
    from mvc.request.conditions import Conditions
    from mvc.request.registry import helper

    format = output_format(output, to)
    check_outputs(path, copy=output)
    if format in MODELS:
        graph, problem = reader.read(path), problem or "cover"
        conditions = Conditions.of_labels(
            graph, problem, named_vertices(graph, include), named_vertices(graph, exclude)
        )
        fixed = conditions.include, conditions.exclude
        rows = lambda it: helper("clique model")(it, with_cliques=True).cliques()  # noqa: E731
        return write_model(graph, problem, fixed, output, format, rows if cliques else Graph.edges)
    if problem or cliques or include or exclude:
        raise InputError("--problem, --cliques, --include and --exclude are for .lp and .mps files")
    reading = reader.open(path)
    graph = reader.weighted(reading)
    if graph.weights is None and reading.has_weights:
        graph = graph.with_weights(reading.weights(True))
    write_graph(graph, output, format)
