"""Check a certificate."""

import os
from typing import TYPE_CHECKING, Any, Unpack

from mvc.api.graphs import ReadingKeywords, as_graph
from mvc.options import check_number

if TYPE_CHECKING:
    from mvc.proof.verdict import Verdict


def check_certificate(
    graph: Any,
    certificate: str | os.PathLike[str],
    *,
    weight: Any = None,
    certificate_limit: float | None = None,
    **reading: Unpack[ReadingKeywords],
) -> "Verdict":
    """Check a certificate's file, and return what it proves.

    That is its `problem`, `status`, `size`, `weight`, `lower_bound` and `upper_bound`, under the
    conditions `include` and `exclude`, and with the weights `rounded_to` a unit if that is not
    None. A wrong step raises `InvalidSolutionError`. The keywords are as in `solve`, but a
    certificate with weights takes the graph's own by default.
    """
    from mvc.proof.verdict import check_file, is_weighted

    check_number("the certificate's size limit", certificate_limit, 0)
    weight = is_weighted(certificate) if weight is None else weight
    checked = as_graph(graph, weight=weight, **reading)
    checked = checked.with_weights(None) if weight is False else checked
    return check_file(checked, certificate, certificate_limit)
