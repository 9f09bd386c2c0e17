"""The options for reading a graph, which several commands share."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.printing import tell
from mvc.compiled import clock
from mvc.errors import warn
from mvc.formats.options import MOST_EDGES, MOST_VERTICES, READ_FORMATS, ReadOptions
from mvc.request.options import exact_number

if TYPE_CHECKING:
    from mvc.formats.reading import Reading
    from mvc.graph import Graph

Command = Callable[..., Any]


_COUNT = click.IntRange(min=0)
_READING = (
    click.option(
        "--format", type=click.Choice(READ_FORMATS), metavar="NAME", help=", ".join(READ_FORMATS)
    ),
    click.option("--member", metavar="NAME", help="The graph's file in a ZIP or tar archive."),
    click.option("--encoding", metavar="NAME", help="Of text that is not Unicode."),
    click.option("--delimiter", metavar="CHAR", help="Between fields; also 'tab' or 'space'."),
    click.option("--columns", metavar="A,B", help="An edge's ends, by name or number from 1."),
    click.option("--where", metavar="CONDITION", help="The rows that are edges: 'score>0.5'."),
    click.option("--vertices", metavar="FILE", help="All vertices, also those without edges."),
    click.option("--label-name", metavar="NAME", help="The vertex attribute with the labels."),
    click.option("--header/--no-header", default=None, help="Whether the first row is no edge."),
    click.option("--skip-rows", type=_COUNT, default=0, metavar="N", help="Lines to pass over."),
    click.option("--ignore-loops", is_flag=True, help="Drop loops, which force their vertex."),
    click.option("--ignore-counts", is_flag=True, help="Accept a file that looks cut short."),
    click.option("--max-vertices", type=_COUNT, default=MOST_VERTICES, metavar="N", help="Limit."),
    click.option("--max-edges", type=_COUNT, default=MOST_EDGES, metavar="N", help="Limit."),
    click.option("--max-bytes", type=_COUNT, metavar="N", help="Limit, after unpacking."),
    click.option("--weighted", is_flag=True, help="Use the file's vertex weights."),
    click.option("--weight-name", metavar="NAME", help="Use this set or column of weights."),
    click.option("--weights", "weight_file", metavar="FILE", help="Take weights from a file."),
    click.option("--default-weight", type=exact_number, metavar="W", help="For vertices without."),
)
with_split_by = click.option(
    "--split-by", metavar="COLUMN", help="A table's column that says which graph a row is in."
)


@dataclass(frozen=True)
class Reader:
    options: ReadOptions
    weight: bool | str = False
    weight_file: str | None = None

    def open(self, path: Any) -> "Reading":
        from mvc.families.generating import file_or_family
        from mvc.formats.reading import read_file

        announce_compiling()
        reading = read_file(file_or_family(path), self.options)
        for message in reading.warnings:
            warn(message)
        return reading

    def weighted(self, reading: "Reading") -> "Graph":
        """Return the graph with the weights that were asked for, if any."""
        graph = reading.parsed.graph
        if self.weight_file:
            from mvc.formats.tables.weight_list import read_weights

            name = self.weight if isinstance(self.weight, str) else None
            return graph.with_weights(read_weights(self.weight_file, graph, self.options, name))
        return graph.with_weights(reading.weights(self.weight)) if self.weight else graph

    def read(self, path: Any, *, say: bool = True) -> "Graph":
        """Read a graph. Unused weights get a note if it may `say` one, and else a warning."""
        reading = self.open(path)
        if reading.has_weights and not (self.weight or self.weight_file):
            unused = f"the vertex weights in {reading.name} go unused without --weighted"
            tell(f"note: {unused}") if say else warn(unused)
        elif say and reading.parsed.has_edge_weights and "unused" not in reading.facts:
            unused = f"the edge weights or extra columns in {reading.name} go unused"
            tell(f"note: {unused} without --where")
        return self.weighted(reading)


def with_reader(command: Command) -> Command:
    """Add the options, and hand them to the command as one `reader`."""

    @functools.wraps(command)
    def gathered(
        weighted: bool, weight_name: str | None, weight_file: str | None, **given: Any
    ) -> Any:
        options = {field.name: given.pop(field.name, None) for field in fields(ReadOptions)}
        spelled = {"tab": "\t", "\\t": "\t", "space": " "}
        options["delimiter"] = spelled.get(options["delimiter"], options["delimiter"])
        options["columns"] = options["columns"] and options["columns"].split(",")
        weighted = weighted or options["default_weight"] is not None
        reader = Reader(ReadOptions(**options), weight_name or weighted, weight_file)
        return command(reader=reader, **given)

    for option in reversed(_READING):
        option(gathered)
    return gathered


@functools.cache
def announce_compiling() -> None:
    message = "compiling for this machine; this happens once (`mvc warmup` does it all now)"
    clock.compile_listeners.append(lambda: tell(message))
