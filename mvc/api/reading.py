"""`mvc.read`."""

import os
from collections.abc import Hashable, Iterable, Sequence

from mvc.errors import InputError, warn
from mvc.families.generating import file_or_family
from mvc.formats.options import MOST_EDGES, MOST_VERTICES, ReadOptions
from mvc.formats.reading import read_file
from mvc.graph import Graph


def read(
    path: str | os.PathLike[str],
    *,
    weight: bool | str | None = None,
    format: str | None = None,
    member: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    columns: Sequence[str | int] | None = None,
    where: str | None = None,
    vertices: Iterable[Hashable] | str | os.PathLike[str] | None = None,
    label_name: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    ignore_loops: bool = False,
    ignore_counts: bool = False,
    default_weight: float | None = None,
    max_vertices: int = MOST_VERTICES,
    max_edges: int = MOST_EDGES,
    max_bytes: int | None = None,
) -> Graph:
    """Read a graph from a file, which may be packed. The format is told from the content.

    Args:
        path: the file, "-" for standard input, or a family such as "gnp[n=40,p=0.2]".
        weight: True demands the file's vertex weights, and a name picks one set of them.
            By default they are kept if there is one valid set. False drops them.
        format: a format's name, as `mvc solve --help` lists them.
        member: the graph's file in a ZIP or tar archive that holds several.
        encoding: for text that is neither Unicode nor Windows-1252.
        delimiter: between the fields of an edge list.
        columns: the two of an edge list that hold the ends, by name or by number from 1.
        where: which rows are edges, such as "score > 0.5". A matrix's entry is called `value`.
        vertices: the labels of all vertices, with or without edges, or a file that has them.
        label_name: the vertex attribute that holds the labels.
        header: whether an edge list's first row is something other than an edge.
        skip_rows: lines to pass over at the top.
        ignore_loops: drop loops, which would force their vertices into the cover.
        ignore_counts: accept a file that looks cut short.
        default_weight: for the vertices that the file gives none.
        max_vertices: refuse a graph with more vertices.
        max_edges: refuse a graph with more edges.
        max_bytes: refuse a file that unpacks to more.

    Returns:
        The graph, without direction or repeated edges. Whatever had to be guessed about the file
            is an `InputWarning`.

    Raises:
        InputError: if the file is missing, damaged, no graph, or a data set of several.

    Examples:
        >>> import mvc, pathlib
        >>> _ = pathlib.Path("roads.csv").write_text("from,to\\nAsh,Elm\\nElm,Oak\\n")
        >>> mvc.read("roads.csv").labels
        ('Ash', 'Elm', 'Oak')
    """
    given = locals()
    options = ReadOptions(**{it: given[it] for it in ReadOptions.__annotations__ if it in given})
    reading = read_file(file_or_family(path), options)
    graph = reading.parsed.graph
    if weight:
        graph = graph.with_weights(reading.weights(weight))
    elif weight is None and reading.has_weights:
        try:
            graph = graph.with_weights(reading.weights(True))
        except InputError as error:
            reading.warnings.append(f"{error}; the vertex weights go unused")
    for message in reading.warnings:
        warn(message)
    return graph
