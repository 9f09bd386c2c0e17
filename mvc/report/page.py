"""Write a study's page, tables and figures."""

import base64
import hashlib
import re
from pathlib import Path

import jinja2

from mvc.errors import InputError
from mvc.formats.packing import write_whole
from mvc.report.findings import Findings
from mvc.report.tables import as_csv, make_tables, verdict


def write_report(findings: Findings, folder: Path, with_figures: bool) -> Path:
    frames = {
        "optima": findings.optima,
        "runs": findings.runs.drop(columns="trace"),
        "summary": findings.summary,
        "comparisons": findings.comparisons,
    }
    for name, frame in frames.items():
        _write(folder / f"{name}.csv", as_csv(frame).encode())
    tables = make_tables(findings)
    for name, table in tables.items():
        _write(folder / "tables" / f"{name}.md", table.markdown().encode())
        _write(folder / "tables" / f"{name}.tex", table.latex().encode())
    template = Path(__file__).with_name("report.html.jinja").read_text("utf-8")
    page = (
        jinja2.Environment(autoescape=True, trim_blocks=True)
        .from_string(template)
        .render(
            verdict=verdict(findings),
            disputed=bool(findings.disagreements),
            tables=tables,
            terms=findings.terms,
            failures=list(findings.runs[findings.runs["status"] == "failed"].itertuples()),
            algorithms=findings.descriptions,
            environments=findings.environments,
            figures=_write_figures(findings, folder / "figures", with_figures),
        )
    )
    _write(folder / "report.html", page.encode(errors="replace"))
    return folder / "report.html"


def _write_figures(
    findings: Findings, folder: Path, wanted: bool
) -> dict[str | None, dict[str, str]]:
    """Return the pictures by graph and kind. Those of earlier reports would mislead, and go."""
    from mvc.report.drawing import picture
    from mvc.report.figures import KINDS, choose_figure

    own_name = re.compile(rf"(profile|.+-({'|'.join(KINDS)}))\.(png|pdf)")
    for path in [] if folder.is_symlink() else list(folder.glob("*")):
        if own_name.fullmatch(path.name):
            path.unlink(missing_ok=True)
    graphs = [graph for graph in findings.samples if wanted and findings.is_drawable(graph)]
    pictures: dict[str | None, dict[str, str]] = {}
    for graph in [None, *graphs] if graphs else []:
        for kind in ["profile"] if graph is None else KINDS:
            figure = choose_figure(findings, kind, graph)
            stem = kind if graph is None else f"{_file_name(graph)}-{kind}"
            png = picture(figure, "png")
            _write(folder / f"{stem}.png", png)
            figure.set_layout_engine("none")  # once is enough, and it takes half the time
            _write(folder / f"{stem}.pdf", picture(figure, "pdf"))
            pictures.setdefault(graph, {})[kind] = base64.b64encode(png).decode()
    return pictures


def _file_name(name: str) -> str:
    """Safe on every file system, and different for different names even where case is ignored."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,79}", name):
        return name
    digest = hashlib.sha256(name.encode()).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9-]+', '_', name)[:60].strip('-_') or 'graph'}_{digest}"


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {path.parent}: {error.strerror}") from None
    write_whole(path, [content], follow_links=False)
