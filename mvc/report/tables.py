"""A study's tables as people read them: in a terminal, in Markdown and in LaTeX; and as CSV."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mvc.report.findings import Findings

_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}"},  # after a row's end, these would be its options
}


@dataclass(frozen=True)
class Table:
    """The first `names` columns hold names, and the others figures."""

    header: list[str]
    rows: list[list[str]]
    names: int = 1

    def plain(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if place < self.names else cell.rjust(width)
                for place, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        )

    def markdown(self) -> str:
        def escaped(line: list[str]) -> list[str]:
            return [re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", cell) for cell in line]

        rule = ["---"] * self.names + ["---:"] * (len(self.header) - self.names)
        lines = [escaped(self.header), rule, *map(escaped, self.rows)]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def latex(self) -> str:
        header, *rows = (
            " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in line) + r" \\"
            for line in (self.header, *self.rows)
        )
        columns = "l" * self.names + "r" * (len(self.header) - self.names)
        lines = [f"\\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", ""])


def as_csv(frame: pd.DataFrame) -> str:
    """A spreadsheet would run text that starts like a formula, so an apostrophe goes first."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell

    return str(frame.astype(object).map(inert).astype(frame.dtypes).to_csv(index=False))


def _shown(value: Any, pattern: str = ".12g") -> str:
    return "-" if pd.isna(value) else value if isinstance(value, str) else format(value, pattern)


def _percent(value: float) -> str:
    return "0%" if value == 0 else _shown(value, ".3%" if value < 0.01 else ".2%")


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def _seconds(value: Any) -> str:
    return _shown(value, ".4f" if pd.isna(value) or value < 0.1 else ".2f")


def _optimum(row: Any) -> str:
    best = row.size if pd.isna(row.weight) else row.weight
    return _shown(best) if row.status == "optimal" else _span(_shown(row.lower_bound), _shown(best))


def _error(row: Any) -> str:
    return _span(_percent(row.error_to_best), _percent(row.error_to_bound))


def make_tables(findings: Findings) -> dict[str, Table]:
    return {
        "optima": _optima(findings),
        "errors": _errors(findings),
        "summary": _summary(findings),
        "comparisons": _comparisons(findings),
    }


def _optima(findings: Findings) -> Table:
    header = ["graph", "vertices", "edges", "optimum", "proved by", "seconds", "bnb", "cross-check"]
    rows = [
        [
            *(row.graph, _shown(row.vertices), _shown(row.edges), _optimum(row)),
            *(_shown(row.proved_by), _seconds(row.seconds)),
            _span(_shown(row.bnb_lower_bound), _shown(row.bnb_upper_bound)),
            *(row.cross_check, _shown(row.published), _shown(row.edge_deletion_bound)),
        ]
        for row in findings.optima.itertuples()
    ]
    return Table([*header, "published", "edge deletion's bound"], rows)


def _errors(findings: Findings) -> Table:
    names = list(dict.fromkeys(findings.summary["algorithm"]))
    cells = {
        (row.graph, row.algorithm): _error(row) + (f" ({row.failed} failed)" if row.failed else "")
        for row in findings.summary.itertuples()
    }
    rows = [
        [row.graph, _optimum(row), *(cells.get((row.graph, name), "-") for name in names)]
        for row in findings.optima.itertuples()
    ]
    return Table(["graph", "optimum", *names], rows)


def _summary(findings: Findings) -> Table:
    weighted = findings.summary["mean_weight"].notna().any()
    header = ["graph", "algorithm", "runs", "failed", "mean weight" if weighted else "mean size"]
    header += ["time to best (s)", "relative error", "95% interval", "success", "95% interval"]
    rows = [
        [
            *(row.graph, row.algorithm, str(row.runs), str(row.failed)),
            _shown(row.mean_weight, ".10g") if weighted else _shown(row.mean_size, ".1f"),
            *(_seconds(row.mean_time_to_best), _error(row)),
            _span(_percent(row.error_ci_low), _percent(row.error_ci_high)),
            f"{row.success_rate:.0%}",
            f"{row.success_ci_low:.0%} to {row.success_ci_high:.0%}",
        ]
        for row in findings.summary.itertuples()
    ]
    return Table(header, rows, names=2)


def _comparisons(findings: Findings) -> Table:
    rows = [
        [
            *(row.graph, row.first, row.second, f"{row.first_wins:.0%}"),
            *(f"{row.p:.2g}", f"{row.p_adjusted:.2g}", _shown(row.better)),
        ]
        for row in findings.comparisons.itertuples()
    ]
    return Table(["graph", "first", "second", "first wins", "p", "adjusted p", "better"], rows, 3)


def verdict(findings: Findings) -> str:
    optima = findings.optima
    if findings.disagreements:
        return "THE CROSS-CHECK FAILED. " + "; ".join(findings.disagreements)
    proved, checks = (optima["status"] == "optimal").sum(), optima["cross_check"]
    text = (
        f"{proved} of {len(optima)} optima are proved. No solver contradicts another: branch and "
        f"bound confirms {(checks == 'confirmed').sum()}, and its bounds fit "
        f"{(checks == 'consistent').sum()} more."
    )
    if published := optima["published"].notna().sum():
        text += f" All {published} published optima fit too."
    if failed := (findings.runs["status"] == "failed").sum():
        text += f" {failed} of {len(findings.runs)} runs failed."
    return text
