"""`mvc verify`."""

import json

import click

from mvc.cli.reading import Reader, with_reader
from mvc.errors import InvalidSolutionError
from mvc.result import SOLUTION_KEYS


@click.command("verify")
@click.argument("graph_path", metavar="GRAPH")
@click.argument("solution_path", metavar="SOLUTION")
@click.option("--problem", type=click.Choice(list(SOLUTION_KEYS)), help="Default: cover.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@with_reader
def command(
    graph_path: str, solution_path: str, problem: str | None, as_json: bool, reader: Reader
) -> int:
    """Check a .sol, PACE or JSON solution. Exit 1 if it is wrong."""
    from mvc.formats.solutions import read_solution
    from mvc.graph.check import CHECKS, mask_of_labels
    from mvc.graph.weights import to_units

    graph = reader.weighted(reader.open(graph_path))
    try:
        solution = read_solution(solution_path, graph.vertex_count, graph.labels)
        problem = problem or solution.problem or "cover"
        chosen = mask_of_labels(graph, solution.labels)
        CHECKS[problem](graph, chosen)
    except InvalidSolutionError as error:
        verdict = {"valid": False, "problem": problem, "reason": str(error)}
        click.echo(json.dumps(verdict) if as_json else f"invalid: {error}")
        return 1
    size = int(chosen.sum())
    weight = None if graph.weights is None else to_units(graph.weights).weigh(chosen)
    if as_json:
        click.echo(json.dumps({"valid": True, "problem": problem, "size": size, "weight": weight}))
    else:
        weighed = "" if weight is None else f", weight {weight}"
        click.echo(f"valid {problem.replace('-', ' ')} of size {size}{weighed}")
    return 0
