"""`mvc verify`."""

import json
from dataclasses import replace
from typing import Any

import click

from mvc.cli.reading import Reader, with_reader
from mvc.errors import InvalidSolutionError
from mvc.options import check_number
from mvc.result import SOLUTION_KEYS


@click.command("verify")
@click.argument("graph_path", metavar="GRAPH")
@click.argument("path", metavar="SOLUTION_OR_CERTIFICATE")
@click.option("--problem", type=click.Choice(list(SOLUTION_KEYS)), help="Default: cover.")
@click.option("--certificate-limit", type=float, metavar="MB", help="Default: 2000.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@with_reader
def command(
    graph_path: str,
    path: str,
    problem: str | None,
    certificate_limit: float | None,
    as_json: bool,
    reader: Reader,
) -> int:
    """Check a certificate, or a .sol, PACE or JSON solution. Exit 1 if it is wrong."""
    from mvc.proof.verdict import is_certificate

    check_number("the certificate's size limit", certificate_limit, 0)
    verdict: dict[str, Any] = {"valid": False, "problem": problem}
    try:
        if is_certificate(path):
            verdict = _check_certificate(reader, graph_path, path, problem, certificate_limit)
        else:
            _check_solution(reader, graph_path, path, verdict)
    except InvalidSolutionError as error:
        verdict["reason"] = str(error)
    click.echo(json.dumps(verdict, default=str) if as_json else _in_words(verdict))
    return 0 if verdict["valid"] else 1


def _check_solution(reader: Reader, graph_path: str, path: str, verdict: dict[str, Any]) -> None:
    """The verdict is filled in step by step, so that a refusal names the problem too."""
    from mvc.formats.solutions import read_solution
    from mvc.graph.check import CHECKS, mask_of_labels
    from mvc.graph.weights import to_units

    graph = reader.weighted(reader.open(graph_path))
    solution = read_solution(path, graph.vertex_count, graph.labels)
    verdict["problem"] = verdict["problem"] or solution.problem or "cover"
    chosen = mask_of_labels(graph, solution.labels)
    CHECKS[verdict["problem"]](graph, chosen)
    weight = None if graph.weights is None else to_units(graph.weights).weigh(chosen)
    verdict.update(valid=True, size=int(chosen.sum()), weight=weight)


def _check_certificate(
    reader: Reader, graph_path: str, path: str, problem: str | None, size_limit: float | None
) -> dict[str, Any]:
    from mvc.proof.verdict import check_file, is_weighted

    if not (reader.weight or reader.weight_file):
        reader = replace(reader, weight=is_weighted(path))
    verdict = check_file(reader.weighted(reader.open(graph_path)), path, size_limit)
    if problem not in (None, verdict.problem):
        raise InvalidSolutionError(f"the certificate is for the problem {verdict.problem}")
    return verdict.to_dict()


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
        text += f", with the weights rounded to multiples of {verdict['rounded_to']:g}"
    return text
