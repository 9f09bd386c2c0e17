"""Check a certificate."""

import os
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Unpack

from mvc.api.graphs import ReadingKeywords, as_graph, check_problem
from mvc.api.keywords import spelled_out
from mvc.errors import check_number, warn

if TYPE_CHECKING:
    from mvc.proof.verdict import Verdict


@spelled_out
def check_certificate(
    graph: Any,
    certificate: str | os.PathLike[str],
    *,
    optimal: bool = False,
    problem: str | None = None,
    weight: Any = None,
    include: Iterable[Hashable] | None = None,
    exclude: Iterable[Hashable] | None = None,
    certificate_limit: float | None = None,
    **reading: Unpack[ReadingKeywords],
) -> "Verdict":
    """Check a certificate's file, and return what it proves.

    The check counts in whole numbers, and shares no code with a solver.

    Args:
        graph: anything that `as_graph` takes, read as it was for the solve.
        certificate: the file that `solve` wrote.
        optimal: demand a proof of the optimum of just what the other arguments ask: by default a
            cover, without weights or conditions. Otherwise any true bound will do, and the
            certificate chooses what they leave open; one with weights takes the graph's own.
        problem: "cover", "independent-set" or "clique".
        weight: as in `solve`, like the other keywords.

    Returns:
        The `problem`, `status`, `size`, `weight`, `lower_bound` and `upper_bound` that are proved,
            under the conditions `include` and `exclude`, for the graph that `vertices`, `edges` and
            `sha256` name.

    Raises:
        InvalidSolutionError: at a wrong step, or if it is for another graph or question.
        InputError: if a file cannot be read.

    Examples:
        >>> import mvc
        >>> triangle = [(1, 2), (2, 3), (3, 1)]
        >>> _ = mvc.solve(triangle, certificate="triangle.cert")
        >>> mvc.check_certificate(triangle, "triangle.cert", optimal=True).lower_bound
        2
    """
    from mvc.proof.verdict import check_file, is_weighted

    check_number("the certificate's size limit", certificate_limit, 0)
    if problem is not None:
        check_problem(problem)
    if weight is None and not optimal:
        weight = is_weighted(certificate)
    given = as_graph(graph, weight=weight, **reading)
    verdict = check_file(
        given.with_weights(None) if weight is None or weight is False else given,
        certificate,
        certificate_limit,
        optimal=optimal,
        problem=problem,
        include=include,
        exclude=exclude,
    )
    if weight is None and given.weights is not None:
        warn("the graph's vertex weights go unused; pass weight=True, or weight=False")
    return verdict
