"""Hand a graph of ours to the checker, and its verdict back in the graph's own terms."""

import os
import re
from collections.abc import Hashable, Iterable
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from mvc.errors import InputError, InvalidSolutionError
from mvc.graph import Graph
from mvc.proof import checker
from mvc.request.conditions import Conditions

_OPENING = b"mvc certificate"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a certificate proves of the graph that `vertices`, `edges` and `sha256` name.

    It speaks of the true weights, and of the solutions that meet `include` and `exclude`.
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
    # Older pickles lack these, and fall back on the class's plain defaults.
    vertices: int | None = None
    edges: int | None = None
    sha256: str | None = None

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


def is_certificate(path: str | os.PathLike[str]) -> bool:
    return _head(path).startswith(_OPENING)


def is_weighted(path: str | os.PathLike[str]) -> bool:
    return bool(re.match(rb"(?s)mvc certificate.*\nweights (exact|rounded)", _head(path)))


def _problem_of(path: str | os.PathLike[str]) -> str:
    found = re.search(rb"[\r\n]problem (clique|independent set)", _head(path))
    return found[1].decode().replace(" ", "-") if found else "cover"


def check_file(
    graph: Graph,
    path: str | os.PathLike[str],
    size_limit: float | None = None,
    *,
    optimal: bool = False,
    problem: str | None = None,
    include: Iterable[Hashable] | None = None,
    exclude: Iterable[Hashable] | None = None,
) -> Verdict:
    """Check a certificate against a graph.

    The certificate must have weights exactly if the graph has.

    What is None is the certificate's choice; with `optimal`, it is a cover without conditions.
    """
    asked: dict[str, Any] = {"optimal": optimal}
    if graph.weights is not None or optimal:
        asked["weighted"] = graph.weights is not None
    asked["problem"] = problem or ("cover" if optimal else _problem_of(path))
    conditions = Conditions.of_labels(graph, asked["problem"], include, exclude)
    for verb, labels in (("include", include), ("exclude", exclude)):
        if labels is not None or optimal:
            asked[verb] = (np.flatnonzero(getattr(conditions, verb)) + 1).tolist()
    limit = checker.SIZE_LIMIT if size_limit is None else size_limit
    try:
        found = checker.check(_plain_graph(graph), os.fspath(path), limit, asked)
    except OSError as error:
        cause = error.strerror or "a certificate is read twice, so it must be a plain file"
        raise InputError(f"cannot read {path}: {cause}") from None
    except checker.RejectedError as error:
        reason = f"{error}{_advice(str(error), path)}"
        raise InvalidSolutionError(f"the certificate is rejected: {reason}") from None
    del found["valid"]
    for key in ("include", "exclude"):
        found[key] = graph.labels_of(np.array(found[key], np.int64) - 1)
    return Verdict(**found)


def _advice(reason: str, path: str | os.PathLike[str]) -> str:
    if reason.startswith("it has weights"):
        return "; ask with --weighted or --weights (in Python, weight=)"
    may_be_the_graph = reason.startswith(("line ", "the solution is no", "a weight is no"))
    if may_be_the_graph and "memory" not in reason and _head(path).split()[2:3] == [b"1"]:
        return "; version 1 does not name its graph, so check the graph and its reading options"
    return ""


def _plain_graph(graph: Graph) -> checker.Graph:
    plain = checker.Graph(graph.vertex_count)
    # Rows that share their number objects take far less memory.
    targets = np.arange(1, graph.vertex_count + 1).astype(object)[graph.targets].tolist()
    for vertex, (start, end) in enumerate(pairwise(graph.offsets.tolist()), 1):
        plain.edges[vertex] = set(targets[start:end])
    for vertex in graph.loops.tolist():
        plain.connect(vertex + 1, vertex + 1)
    if graph.weights is not None:
        plain.weights = dict(enumerate(graph.weights.tolist(), 1))
    return plain
