"""Write a study's page, tables and figures."""

import base64
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from mvc.errors import InputError
from mvc.formats.text.packing import file_name, write_whole
from mvc.report.completeness import judge
from mvc.report.figures.figure_options import BY_QUALITY, FigureOptions
from mvc.report.findings import Findings, find_sweeps
from mvc.report.latex import latex
from mvc.report.remarks import remarks
from mvc.report.statistics import TIME_FLOOR
from mvc.report.table import as_csv
from mvc.report.tables import optima, scores
from mvc.report.wording import name_parts

_MOST_EMBEDDED = 20  # graphs; the figures of more would make a page too heavy to open
_MOST_DRAWN = 100  # graphs, at some seconds each; of more, only the one on the first screen is
_MOST_ROWS = 100  # of a table on the page; its files have all
_FIRST_SCREEN = ("overlay", "sqd", "time-to-best")
_TABLES = {
    "ranking": scores.ranking_table,
    "sets": scores.sets_table,
    "proofs": optima.proofs_table,
    "main": scores.main_table,
    "checks": optima.checks_table,
    "exact": optima.exact_table,
    "results": scores.results_table,
    "optima": optima.optima_table,
    "errors": scores.errors_table,
    "summary": scores.summary_table,
    "comparisons": scores.comparisons_table,
    "times": scores.times_table,
    "across-graphs": scores.across_graphs_table,
}


class _Picture(NamedTuple):
    kind: str
    source: str
    inches: float


def write_report(
    findings: Findings, folder: Path, figures: bool | str, qualities: Sequence[float] | None = None
) -> Path:
    """Write the page with its tables and figures, and return its path."""
    FigureOptions(qualities).check("qrtd")
    if isinstance(figures, str) and figures != "overview":
        raise InputError(f'figures must be True, False or "overview", not {figures!r}')
    frames = findings.frames
    files = {
        "optima": frames.optima,
        "exact": frames.exact,
        "runs": frames.runs.drop(columns=["trace", "output"]),
        "summary": frames.summary,
        "ranking": frames.ranking,
        "sets": frames.sets,
        "comparisons": frames.comparisons,
        "across-graphs": frames.across_graphs,
    }
    for name, frame in files.items():
        write_file(folder / f"{name}.csv", as_csv(frame).encode())
    tables = {name: make(findings) for name, make in _TABLES.items()}
    for name, table in tables.items():
        write_file(folder / "tables" / f"{name}.md", table.markdown().encode())
        write_file(folder / "tables" / f"{name}.tex", latex(table).encode())
    template = Path(__file__).with_name("report.html.jinja").read_text("utf-8")
    featured = _hardest_graph(findings) if figures is True else None
    pictures = (
        _write_figures(findings, folder / "figures", figures, featured, qualities)
        if figures
        else {}
    )
    page = (
        jinja2.Environment(autoescape=True, trim_blocks=True)
        .from_string(template)
        .render(
            study=findings,
            verdict=judge(findings),
            remarks=remarks(findings),
            tables=tables,
            name_parts=name_parts,
            time_floor=TIME_FLOOR,
            set_ups=_set_ups(findings),
            failures=_failures(findings),
            late=findings.in_order(frames.runs[frames.runs["late"]]),
            figures=pictures,
            featured=featured,
            first_screen=_FIRST_SCREEN,
            most_rows=_MOST_ROWS,
            most_drawn=_MOST_DRAWN,
        )
    )
    write_file(folder / "report.html", page.encode(errors="replace"))
    return folder / "report.html"


def _hardest_graph(findings: Findings) -> str | None:
    """Return the graph on which runs took longest to reach the optimum, or else their own best."""

    def effort(graph: str) -> tuple[float, float]:
        every = findings.samples[graph].values()
        samples = [it for it in every if len(it.traces) > 1] or every
        to_optimum = (at for it in samples for at in it.times_to(0) if math.isfinite(at))
        return sum(to_optimum), sum(trace[-1][0] for it in samples for trace in it.traces if trace)

    return max(filter(findings.is_drawable, findings.samples), key=effort, default=None)


def _set_ups(findings: Findings) -> Counter[str]:
    """Count the machines that had the same hardware and packages."""
    return Counter(
        "; ".join(f"{key} {value}" for key, value in it.items() if key != "machine")
        for it in findings.environments
    )


def _failures(findings: Findings) -> dict[str, dict[str, list[Any]]]:
    """Group the failed runs by algorithm and error, since one fault often fails hundreds."""
    runs = findings.frames.runs
    failures: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for run in findings.in_order(runs[runs["status"] == "failed"]):
        failures[run.algorithm][re.sub(r"[0-9.]+(?= s\b)", "", run.error)].append(run)
    return failures


def _write_figures(
    findings: Findings,
    folder: Path,
    wanted: bool | str,
    featured: str | None,
    qualities: Sequence[float] | None,
) -> dict[str | None, dict[str, _Picture]]:
    """Return the pictures by graph, or None for those of the whole study, and by name."""
    from mvc.report.figures.drawing import picture
    from mvc.report.figures.plots import KINDS, choose_figure

    drawable = [graph for graph in findings.samples if findings.is_drawable(graph)]
    graphs = drawable if len(drawable) <= _MOST_DRAWN else [it for it in drawable if it == featured]
    graphs = [] if wanted == "overview" else graphs
    pictures: dict[str | None, dict[str, _Picture]] = defaultdict(dict)
    sweeps = list(find_sweeps(findings))
    overview = [*(("sweep", name) for name in sweeps), ("profile", None)] if drawable else []
    for kind, subject in [*overview, *((kind, graph) for graph in graphs for kind in KINDS)]:
        figure = choose_figure(
            findings, kind, subject, FigureOptions(qualities if kind in BY_QUALITY else None)
        )
        stem = kind if subject is None else f"{file_name(subject)}-{kind}"
        png = picture(figure, "png")
        write_file(folder / f"{stem}.png", png)
        figure.set_layout_engine("none")  # once is enough, and it takes half the time
        write_file(folder / f"{stem}.pdf", picture(figure, "pdf"))
        source = f"{folder.name}/{stem}.png"
        if (
            subject in (None, featured)
            or len(graphs if kind in KINDS else sweeps) <= _MOST_EMBEDDED
        ):
            source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        owner = subject if kind in KINDS else None
        pictures[owner][stem] = _Picture(kind, source, figure.get_figwidth())
    return dict(pictures)


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {path.parent}: {error.strerror}") from None
    write_whole(path, [content], follow_links=False, is_packed=True)
