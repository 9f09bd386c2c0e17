"""A table in LaTeX, cut into parts that each fit a page of `article`. It needs no package."""

import re
from collections.abc import Iterator

from mvc.report.table import Best, Table

_LATEX = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "&%$#_{}"},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$"},
        **{"[": "{[}", "]": "{]}", "*": "{*}"},  # after a row's end, these would be its options
    }
)
# In points, for \footnotesize in a document of 10 points.
_PAGE_WIDTH, _GAP = 345, 6
_WIDEST_NAME, _WIDEST_CELL = 115, 90
_LETTER_WIDTHS = dict.fromkeys(" .,:;il[]'", 2.9) | dict.fromkeys("bdhknpquvxy", 4.8)
_LETTER_WIDTHS |= dict.fromkeys("%=mw+±<>&#", 8.2)
_MOST_LINES = 44  # of a part, which LaTeX cannot break across pages


def latex(table: Table) -> str:
    """Return one `tabular` for each part. The first column stands in all of them."""
    columns = list(zip(table.header, *table.rows, strict=True))
    needed = [max(_width(cell) for cell in column[1:] or [""]) for column in columns]
    needed = [
        max(it, *map(_width, name.split() or [""]))
        for it, name in zip(needed, table.header, strict=True)
    ]
    widths = [
        min(it, _WIDEST_NAME if at < table.names else _WIDEST_CELL) for at, it in enumerate(needed)
    ]
    parts = [
        _tabular(table, groups, widths, rows)
        for groups in _across(table, widths)
        for rows in _down(table.rows, widths)
    ]
    settings = rf"\footnotesize\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}"
    return "{" + settings + "\n" + "\n\\medskip\n".join(parts) + "}\n"


def _width(cell: str) -> float:
    """Estimate a text's width from above."""
    widths = (8.2 if it.isupper() else _LETTER_WIDTHS.get(it, 4.3) for it in cell)
    return sum(widths) * (1.16 if isinstance(cell, Best) else 1)


def _across(table: Table, widths: list[float]) -> Iterator[list[tuple[str, range]]]:
    """Yield the groups of columns of each part, with their headings."""
    spans, groups, start = table.groups or [("", 1)] * len(widths), [], 0
    for name, count in spans:
        groups.append((name, range(start, start := start + count)))
    repeated = groups[: min(table.names, 2)]
    part = list(repeated)
    for group in groups[len(repeated) :]:
        width = sum(widths[at] + _GAP for _, places in [*part, group] for at in places)
        if width > _PAGE_WIDTH and len(part) > len(repeated):
            yield part
            part = list(repeated)
        part.append(group)
    yield part


def _down(rows: list[list[str]], widths: list[float]) -> Iterator[list[list[str]]]:
    part: list[list[str]] = []
    lines = 0
    for row in rows:
        height = max(
            1 if _width(it) <= width else int(_width(it) / width) + 2
            for it, width in zip(row, widths, strict=True)
        )
        if lines + height > _MOST_LINES and part:
            yield part
            part, lines = [], 0
        part.append(row)
        lines += height
    yield part


def _tabular(
    table: Table, groups: list[tuple[str, range]], widths: list[float], rows: list[list[str]]
) -> str:
    places = [at for _, own in groups for at in own]

    def line(cells: list[str], position: str) -> str:
        sides = ("raggedright" if at < table.names else "raggedleft" for at in places)
        fitted = (
            _fitted(cells[at], widths[at], side, position)
            for at, side in zip(places, sides, strict=True)
        )
        return " & ".join(fitted) + r" \\"

    def heading(name: str, own: range) -> str:
        width = sum(widths[at] + _GAP for at in own) - _GAP
        return rf"\multicolumn{{{len(own)}}}{{c}}{{{_fitted(name, width, 'centering', 'b')}}}"

    above = [" & ".join(heading(*it) for it in groups) + r" \\"] if table.groups else []
    alignment = "".join("l" if at < table.names else "r" for at in places)
    lines = [
        rf"\noindent\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        *above,
        line(table.header, "b"),
    ]
    lines += [r"\hline", *(line(row, "t") for row in rows), r"\hline", r"\end{tabular}", ""]
    return "\n".join(lines)


def _fitted(cell: str, width: float, side: str, position: str) -> str:
    """Return a cell's LaTeX. One that is too wide is set on several lines."""
    is_wide = _width(cell) > width
    pieces = re.findall(r"[^,_/-]{1,12}[,_/-]?|.", cell) if is_wide else [cell]
    text = r"\allowbreak{}".join(piece.translate(_LATEX) for piece in pieces)
    text = rf"\textbf{{{text}}}" if isinstance(cell, Best) else text
    return (
        rf"\parbox[{position}]{{{width:.0f}pt}}{{\{side}\strut {text}\strut}}" if is_wide else text
    )
