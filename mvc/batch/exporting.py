"""`--export`: hand each row and its graph to the writer of a data set."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from mvc.batch.rows import COUNT_KEYS, Row
from mvc.batch.solving import Batch
from mvc.errors import InputError, warn
from mvc.formats.writers.sets import set_writer
from mvc.graph import Graph
from mvc.graph.check import mask_of_labels
from mvc.graph.weights import to_units
from mvc.result import SOLUTION_KEYS


@contextlib.contextmanager
def exporting(path: Path, batch: Batch, resumes: bool) -> Iterator[Callable[[Row, Graph], None]]:
    """Give a function that exports a graph with its row's solution."""
    key, unproved = SOLUTION_KEYS[batch.problem], 0
    if batch.options.include or batch.options.exclude:
        raise InputError("an export has no room for conditions, so its labels would mislead")
    for needed in (key, *(COUNT_KEYS if batch.counts else ())):
        if resumes and batch.keys and needed not in batch.keys:
            raise InputError(f"an export needs the stored solutions, so add {needed} to --keys")

    def export(row: Row, graph: Graph) -> None:
        nonlocal unproved
        chosen = mask_of_labels(graph, row[key])
        size = int(chosen.sum())
        value = size if graph.weights is None else to_units(graph.weights).weigh(chosen)
        facts = {"graph": row["graph"], "problem": batch.problem, "status": row["status"]}
        facts |= {"size": size, "weight": None if graph.weights is None else value}
        facts |= {it: row.get(it, value) for it in ("lower_bound", "upper_bound")}
        shares = None
        if batch.counts:
            facts["optima"] = str(row["counts"][0][1]) if row.get("counts") else ""
        if facts.get("optima"):
            shares = np.array([row["shares"][str(label)] for label in graph.labels])
        try:
            writer.add(graph, chosen, facts, shares)
        except InputError as error:
            return warn(f"{row['graph']} is not exported: {error}")
        writer.count += 1
        unproved += row["status"] != "optimal"

    with set_writer(path) as writer:
        yield export
    if unproved:
        warn(f"{unproved} of the {writer.count} labels in {path} are not proved; see their status")
