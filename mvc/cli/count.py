"""`mvc count`."""

import json
import math
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.options import named_vertices, with_options, with_problem
from mvc.cli.common.reading import Reader, with_reader
from mvc.errors import IncompleteError, check_number
from mvc.request.options import Options, exact_number

if TYPE_CHECKING:
    from mvc.solving.counts import Counts


def distance(word: str) -> float:
    return math.inf if word == "all" else exact_number(word)


@click.command("count")
@click.argument("path", metavar="GRAPH")
@with_problem
@click.option("--within", type=distance, default="0", metavar="K", help="Up to K worse, or `all`.")
@click.option("--shares", is_flag=True, help="Say which vertices the optima hold, and how often.")
@click.option("--sample", type=int, metavar="N", help="Draw this many optima uniformly.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@with_options(["include", "exclude", "time_limit", "seed", "threads"])
@with_reader
def command(
    path: str,
    reader: Reader,
    problem: str,
    within: float,
    shares: bool,
    sample: int | None,
    as_json: bool,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    **given: Any,
) -> None:
    """Count the smallest covers of GRAPH; `-` is standard input."""
    from mvc.solving.counts import Counts
    from mvc.solving.engine import new_instance

    options = Options(**given)
    check_number("the number of samples", sample, 0, whole=True)
    graph = reader.read(path)
    options = replace(
        options, include=named_vertices(graph, include), exclude=named_vertices(graph, exclude)
    )
    counted = Counts(new_instance(graph, problem, options), options, within)
    sys.set_int_max_str_digits(0)  # a count may have more digits than Python prints by default
    answer: dict[str, Any] = {"format_version": 1, "problem": problem}
    answer["within"] = "all" if within == math.inf else within
    try:
        counts = counted.counts
    except IncompleteError:
        if shares:  # solving alone tells this much
            answer |= {"optimum": counted.optimum, "counts": None, **_certainties(counted)}
            _print(answer | {"shares": None}, as_json)
        raise
    answer |= {"optimum": counted.optimum, "counts": counts}
    if shares:
        by_text = {str(label): share for label, share in counted.shares.items()}
        answer |= {**_certainties(counted), "shares": by_text}
    if sample is not None:
        answer["samples"] = counted.sample(sample, options.seed)
    _print(answer, as_json)


def _certainties(counted: "Counts") -> dict[str, Any]:
    return {"always": counted.always, "never": counted.never}


def _print(answer: dict[str, Any], as_json: bool) -> None:
    from mvc.answers.files import render_labels

    if as_json:
        return click.echo(json.dumps(answer))
    rows = [("optimum", str(answer["optimum"]))]
    rows += [(f"value {value}", f"{number} solutions") for value, number in answer["counts"] or ()]
    rows += [(key, render_labels(answer[key])) for key in ("always", "never") if key in answer]
    shares = answer.get("shares") or {}
    rows += [(f"share of {label}", f"{it:.6g}") for label, it in shares.items() if 0 < it < 1]
    rows += [("sample", render_labels(each)) for each in answer.get("samples", ())]
    width = max(len(name) for name, _ in rows)
    click.echo("\n".join(f"{name:<{width}}  {value}".rstrip() for name, value in rows))
