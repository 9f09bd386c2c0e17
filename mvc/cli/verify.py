"""`mvc verify`."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.options import named_vertices, with_options
from mvc.cli.common.reading import Reader, with_reader
from mvc.errors import InvalidSolutionError, check_number
from mvc.result import SOLUTION_KEYS

if TYPE_CHECKING:
    from mvc.graph import Graph


@click.command("verify")
@click.argument("graph_path", metavar="GRAPH")
@click.argument("path", metavar="SOLUTION_OR_CERTIFICATE")
@click.option(
    "--optimal",
    is_flag=True,
    help="Accept only a certificate of the optimum of the problem, weights and conditions given.",
)
@click.option("--problem", type=click.Choice(list(SOLUTION_KEYS)), help="Default: cover.")
@click.option("--certificate-limit", type=float, metavar="MB", help="Default: 2000.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@with_options(["include", "exclude"])
@with_reader
def command(
    graph_path: str,
    path: str,
    optimal: bool,
    problem: str | None,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    certificate_limit: float | None,
    as_json: bool,
    reader: Reader,
) -> int:
    """Check a certificate, or a solution's file. Exit 1 if it is wrong."""
    from mvc.graph.identity import identity
    from mvc.proof.verdict import check_file, is_certificate, is_weighted

    check_number("the certificate's size limit", certificate_limit, 0)
    if not (optimal or reader.weight or reader.weight_file):
        reader = replace(reader, weight=is_weighted(path))
    # Only `read` notes weights that go unused, which matters where an optimum is asked for.
    graph = reader.read(graph_path) if optimal else reader.weighted(reader.open(graph_path))
    asked: dict[str, Any] = {
        "problem": problem or ("cover" if optimal else None),
        "include": named_vertices(graph, include),
        "exclude": named_vertices(graph, exclude),
    }
    verdict: dict[str, Any] = {"valid": False, "problem": asked["problem"]}
    try:
        if optimal or is_certificate(path):
            verdict |= identity(graph)
            verdict = check_file(graph, path, certificate_limit, optimal=optimal, **asked).to_dict()
        else:
            _check_solution(graph, path, asked, verdict)
    except InvalidSolutionError as error:
        verdict["reason"] = str(error)
    if as_json:
        click.echo(json.dumps(verdict, default=str))
    else:
        click.echo(_in_words(verdict))
        if "sha256" in verdict:
            click.echo(
                "graph: {vertices} vertices, {edges} edges, sha256 {sha256}".format(**verdict)
            )
    return 0 if verdict["valid"] else 1


def _check_solution(
    graph: "Graph", path: str, asked: dict[str, Any], verdict: dict[str, Any]
) -> None:
    """Check a solution's file.

    The verdict is filled in step by step, so that a refusal names the problem too.
    """
    from mvc.answers.files import read_solution
    from mvc.graph.check import CHECKS, mask_of_labels
    from mvc.graph.weights import to_units
    from mvc.request.conditions import Conditions

    solution = read_solution(path, graph)
    verdict["problem"] = verdict["problem"] or solution.problem or "cover"
    conditions = Conditions.of_labels(graph, verdict["problem"], asked["include"], asked["exclude"])
    chosen = mask_of_labels(graph, solution.labels)
    CHECKS[verdict["problem"]](graph, chosen)
    for label in graph.labels_of(conditions.include & ~chosen)[:1]:
        raise InvalidSolutionError(f"it lacks {label!r}, which is to be included")
    for label in graph.labels_of(conditions.exclude & chosen)[:1]:
        raise InvalidSolutionError(f"it has {label!r}, which is to be excluded")
    weight = None if graph.weights is None else to_units(graph.weights).weigh(chosen)
    verdict.update(valid=True, size=int(chosen.sum()), weight=weight)


def _in_words(verdict: dict[str, Any]) -> str:
    if not verdict["valid"]:
        return f"invalid: {verdict['reason']}"
    text = f"valid {verdict['problem'].replace('-', ' ')} of size {verdict['size']}"
    text += "" if verdict["weight"] is None else f", weight {verdict['weight']}"
    if "status" not in verdict:
        return text
    span = f"the optimum is from {verdict['lower_bound']} to {verdict['upper_bound']}"
    text += f"; certified: {'it is optimal' if verdict['status'] == 'optimal' else span}"
    if verdict["include"] or verdict["exclude"]:
        counts = len(verdict["include"]), len(verdict["exclude"])
        text += f", given {counts[0]} included and {counts[1]} excluded vertices"
    if verdict["rounded_to"]:
        text += f"; its steps use weights rounded to multiples of {verdict['rounded_to']:g}"
    return text
