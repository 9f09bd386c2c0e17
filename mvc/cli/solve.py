"""`mvc solve`."""

import os
import signal
import sys
import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.options import named_vertices, options_of, with_options, with_problem
from mvc.cli.common.printing import STOP_SIGNALS, live_line, printed_after, tell
from mvc.cli.common.reading import Reader, with_reader
from mvc.errors import InputError, InvalidSolutionError, warn
from mvc.request.options import Options, declared
from mvc.result import Result
from mvc.runtime.progress import ProgressLog, ProofForecast, Status

if TYPE_CHECKING:
    from mvc.graph import Graph

_MOST_SHOWN = 40
_NOT_PROVED = 4

_SECTIONS = {
    "Common options": [
        *("problem", "time_limit", "algorithm", "weighted", "output", "certificate", "as_json"),
        *("threads", "help"),
    ],
    "Other questions": [*declared("solve", "question"), "all_optima"],
    "The search": [*declared("solve", "limit"), *declared("solve", "search")],
    "Other output": [*declared("solve", "output"), "verbose", "plot", "pace"],
    "Weights": ["weight_file", "weight_name", "default_weight"],
}


class _InSections(click.Command):
    """Lists its options under headings. Those that no section names are for reading."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = {str(it.name): it.get_help_record(ctx) for it in self.get_params(ctx)}
        for title, names in {**_SECTIONS, "Reading the graph": list(left)}.items():
            with formatter.section(title):
                formatter.write_dl([row for name in names if (row := left.pop(name, None))])


@click.command("solve", cls=_InSections)
@click.argument("path", metavar="GRAPH")
@with_problem
@with_options(declared("solve"))
@click.option("--all-optima", is_flag=True, help="Print every optimal solution, one a line.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--pace", is_flag=True, help="Print a PACE solution, and only a proved one.")
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write .sol, .vc (PACE) or .json.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw a small graph with its solution.")
@click.option("-v", "--verbose", is_flag=True, help="Print a line at each improvement.")
@with_reader
def command(
    path: str,
    reader: Reader,
    problem: str,
    initial: str | None,
    prefer: str | None,
    include: tuple[str, ...],
    exclude: tuple[str, ...],
    all_optima: bool,
    as_json: bool,
    pace: bool,
    output: Path | None,
    plot: Path | None,
    verbose: bool,
    **given: Any,
) -> int:
    """Find a smallest cover of GRAPH; `-` is standard input."""
    from mvc.answers.files import render
    from mvc.formats.text.packing import check_outputs, plain_suffix, write_whole

    files = {name: given[name] for name in ("certificate", "checkpoint")}
    check_outputs(path, solution=output, **files, plot=plot)
    options = options_of(**given)
    if pace and (as_json or problem != "cover"):
        raise InputError("--pace prints a cover, so it goes with neither --json nor --problem")
    if pace and (include or exclude or options.decide is not None):
        raise InputError("--pace prints an optimum, so it takes no conditions and no --decide")
    if all_optima and (
        pace or output or plot or prefer or {options.target, options.decide} != {None}
    ):
        raise InputError(
            "--all-optima goes with none of --pace, -o, --plot, --prefer, --target and --decide"
        )
    format = {".json": "json", ".vc": "pace", ".pace": "pace"}.get(plain_suffix(output or ""))
    format = format or ("pace" if pace else "sol")
    graph = reader.read(path)
    if (pace or format == "pace") and not all(isinstance(label, int) for label in graph.labels):
        raise InputError("a PACE solution holds numbers, not labels; write a .sol file")
    if plot:
        from mvc.report.figures.drawing import check_drawable, draw_solution

        check_drawable(graph, plot)
    options = replace(
        options, include=named_vertices(graph, include), exclude=named_vertices(graph, exclude)
    )
    if prefer:
        options = replace(options, prefer=_preference(prefer, graph, problem))
    failure = None
    try:
        options = _starting_from(initial, graph, problem, options)
        if all_optima:
            return _print_optima(graph, problem, options, as_json)
        result = solve_with_progress(graph, problem, options, verbose)
    except InvalidSolutionError as error:
        raise InputError(f"cannot start from {initial}: {error}") from None
    except InputError as error:
        if error.result is None:
            raise
        result, failure = error.result, error

    if refused := pace and result.status != "optimal":
        tell(f"no proof: the optimum is {result.lower_bound} to {result.upper_bound}")
    text = render(result, "json" if as_json else "pace") if as_json or pace else summary(result)
    with printed_after("" if refused else text):
        if output:
            write_whole(output, [render(result, format).encode()])
        if plot:
            draw_solution(graph, result, plot)
    if failure:
        raise failure
    return _NOT_PROVED if refused else 0


def _print_optima(graph: "Graph", problem: str, options: Options, as_json: bool) -> int:
    from mvc.answers.files import render, render_labels
    from mvc.solving.optima import list_optima

    for result in list_optima(graph, problem, options):
        click.echo(render(result, "json") if as_json else render_labels(result.solution), nl=False)
    return 0


def _starting_from(path: str | None, graph: "Graph", problem: str, options: Options) -> Options:
    from mvc.answers.files import read_solution

    if not path:
        return options
    solution = read_solution(path, graph)
    labels = solution.labels
    if solution.is_marked and {solution.problem, problem} == {"cover", "independent-set"}:
        chosen = set(labels)  # each of the two is the other's complement
        labels = [label for label in graph.labels if label not in chosen]
    return replace(options, initial=labels)


def _preference(word: str, graph: "Graph", problem: str) -> Any:
    """Read `--prefer`: an earlier solution's file, a file of scores or of vertices, or vertices."""
    from mvc.answers.files import read_solution
    from mvc.formats.tables.vertex_list import read_vertices
    from mvc.formats.tables.weight_list import read_scores
    from mvc.formats.text.packing import plain_suffix
    from mvc.solving.preference import Earlier

    if plain_suffix(word) in (".json", ".sol", ".vc"):
        try:
            earlier = read_solution(word, graph, problem, may_have_changed=True)
        except InvalidSolutionError as error:
            raise InputError(f"cannot prefer {word}: {error}") from None
        return Earlier(earlier.labels, earlier.problem or problem)
    if not os.path.exists(word):
        return named_vertices(graph, (word,))
    return read_scores(word, graph) or read_vertices(word, graph, None, warn)


def solve_with_progress(
    graph: "Graph", problem: str, options: Options, verbose: bool = False
) -> Result:
    """Solve with a live line on a terminal, or else with a log."""
    from mvc.solving.engine import solve_problem

    def write(status: Status) -> None:
        tell(str(status))

    on_terminal = sys.stderr.isatty()
    progress_log = ProgressLog(
        (lambda _: None) if on_terminal and not verbose else write, write if verbose else None
    )
    with live_line() as show:

        def watch(status: Status) -> None:
            progress_log(status)
            if on_terminal:
                show(str(status))

        result = solve_problem(graph, problem, options, watch)
    if verbose:
        best, bound = (result.lower_bound, result.upper_bound)[:: -1 if problem == "cover" else 1]
        write(Status(result.seconds, best, bound, ProofForecast))
        times = (f"{name} {seconds:.2f} s" for name, seconds in result.seconds_by_method.items())
        tell(f"time by method: {', '.join(times)}")
    if result.interrupted and threading.current_thread() is threading.main_thread():
        for number in STOP_SIGNALS:  # a second one must not lose the answer
            signal.signal(number, signal.SIG_IGN)
    return result


def summary(result: Result) -> str:
    noun = result.problem.replace("-", " ")
    weight = "" if result.weight is None else f", weight {result.weight}"
    verdict = f"optimal (proof: {result.proved_by})"
    if result.status != "optimal":
        verdict = f"feasible; the optimum is from {result.lower_bound} to {result.upper_bound}"
    shown = ", ".join(map(str, result.solution[:_MOST_SHOWN]))
    more = " ... (all with --output or --json)" if result.size > _MOST_SHOWN else ""
    found_at = result.trace[-1][0]
    rows = {
        "graph": f"{result.vertices} vertices, {result.edges} edges",
        noun: f"size {result.size}{weight}",
        "status": verdict + (", interrupted" if result.interrupted else ""),
        **_optional_rows(result),
        "time": f"{result.seconds:.2f} s with {result.algorithm}, best at {found_at:.2f} s",
        "vertices": shown + more,
    }
    return "".join(f"{name:<{max(8, len(noun))}}  {value}\n" for name, value in rows.items())


def _optional_rows(result: Result) -> dict[str, str]:
    rows = {}
    if result.earlier_seconds:
        rows["resumed"] = f"from a checkpoint with {result.earlier_seconds:.2f} s of earlier work"
    if result.include or result.exclude:
        rows["given"] = f"{len(result.include)} included, {len(result.exclude)} excluded"
    if result.decide is not None:
        answer = {True: "yes", False: "no", None: "unknown"}[result.decision]
        side = "less" if result.problem == "cover" else "more"
        rows["decision"] = f"{answer}, for {result.decide} or {side}"
    if result.preference_proved is not None:
        rows["prefer"] = "proved best" if result.preference_proved else "not proved best"
    return rows
