"""Hand a graph of ours to the checker, and its verdict back in the graph's own terms."""

import os
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from mvc.errors import InputError, InvalidSolutionError
from mvc.graph import Graph
from mvc.graph.weights import to_units
from mvc.proof import checker

_OPENING = b"mvc certificate"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a certificate proves. It speaks of the solutions that meet `include` and `exclude`.

    With `rounded_to`, it speaks of the weights rounded to multiples of that.
    """

    problem: str
    status: Literal["optimal", "feasible"]
    size: int
    weight: float | None
    lower_bound: float
    upper_bound: float
    rounded_to: float | None
    include: list[Any]
    exclude: list[Any]

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `mvc verify --json` prints."""
        return {"valid": True, **asdict(self)}


def _head(path: str | os.PathLike[str]) -> bytes:
    # Only a plain file can be read twice.
    try:
        if os.path.isfile(path):
            with checker.unpacked(os.fspath(path)) as file:
                return bytes(file.read1(4096))
    except checker.DAMAGE:
        pass
    return b""


def is_certificate(path: str) -> bool:
    return _head(path).startswith(_OPENING)


def is_weighted(path: str | os.PathLike[str]) -> bool:
    return any(b"\nweights " + kind in _head(path) for kind in (b"exact", b"rounded"))


def check_file(graph: Graph, path: str | os.PathLike[str], size_limit: float | None) -> Verdict:
    limit = checker.SIZE_LIMIT if size_limit is None else size_limit
    try:
        found = checker.check(_plain_graph(graph), os.fspath(path), limit)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except checker.RejectedError as error:
        raise InvalidSolutionError(f"the certificate is rejected: {error}") from None
    if graph.weights is not None and found["weight"] is None:
        raise InvalidSolutionError("the certificate is rejected: it takes no account of weights")
    del found["valid"]
    for key in ("include", "exclude"):
        found[key] = graph.labels_of(np.array(found[key], np.int64) - 1)
    found |= {key: checker.plain(it) for key, it in found.items() if isinstance(it, Fraction)}
    return Verdict(**found)


def _plain_graph(graph: Graph) -> checker.Graph:
    plain = checker.Graph(graph.vertex_count)
    # Rows that share their number objects take far less memory.
    targets = np.arange(1, graph.vertex_count + 1).astype(object)[graph.targets].tolist()
    for vertex, (start, end) in enumerate(pairwise(graph.offsets.tolist()), 1):
        plain.edges[vertex] = set(targets[start:end])
    for vertex in graph.loops.tolist():
        plain.connect(vertex + 1, vertex + 1)
    if graph.weights is not None:
        # A float such as 0.1 stands for the decimal that the user wrote.
        units = to_units(graph.weights)
        numbers = graph.weights.tolist() if units.error else units.counts.tolist()
        scale = Fraction(1) if units.error else units.unit
        plain.weights = {at: Fraction(each) * scale for at, each in enumerate(numbers, 1)}
    return plain
