"""A study's summary on one screen."""

import re
import textwrap
from collections import Counter
from dataclasses import replace

from mvc.report.completeness import judge
from mvc.report.findings import Findings
from mvc.report.remarks import remarks
from mvc.report.table import Table
from mvc.report.tables.optima import proofs_table
from mvc.report.tables.scores import errors_table, ranking_table, sets_table

_MOST_GRAPHS = 12
_SHORTEST_NAME = 12


def summarise(findings: Findings, width: int) -> str:
    """Return a study's summary for the terminal.

    The tables of single graphs are shown only where they fit.
    """
    blocks = []
    if 0 < len(findings.samples) <= _MOST_GRAPHS:
        for table in ([errors_table(findings)] if findings.entered else []) + [
            proofs_table(findings)
        ]:
            narrow = _narrowed(table, width)
            if _width(narrow) <= width and len({row[0] for row in narrow.rows}) == len(table.rows):
                blocks.append(narrow.plain())
    if findings.entered:
        blocks.append(_narrowed(ranking_table(findings), width).plain())
    if findings.has_several_sets:
        blocks.append(_narrowed(sets_table(findings), width).plain())
    sentences = [*judge(findings).brief, *remarks(findings)]
    return "\n\n".join([*blocks, "\n".join(_wrapped(each, width) for each in sentences)])


def _width(table: Table) -> int:
    return max(map(len, table.plain().splitlines()))


def _narrowed(table: Table, width: int) -> Table:
    if _width(table) > width:
        names = _without_shared_settings([row[0] for row in table.rows])
        table = replace(
            table, rows=[[it, *row[1:]] for it, row in zip(names, table.rows, strict=True)]
        )
    longest = max(len(row[0]) for row in table.rows)
    room = max(_SHORTEST_NAME, longest - (_width(table) - width))
    start = (room - 3) // 2

    def shortened(name: str) -> str:
        return name if len(name) <= room else f"{name[:start]}...{name[start + 3 - room :]}"

    return replace(table, rows=[[shortened(name), *rest] for name, *rest in table.rows])


def _without_shared_settings(names: list[str]) -> list[str]:
    """Shorten names such as `gnp[n=40,p=0.2]` to what tells those of one kind apart."""
    parts = [re.fullmatch(r"(.*?)\[(.*)\]", name) for name in names]
    kinds = Counter(name.partition("[")[0] for name in names)
    uses = Counter((it[1], setting) for it in parts if it for setting in it[2].split(","))

    def shortened(name: re.Match[str]) -> str:
        kept = [it for it in name[2].split(",") if uses[name[1], it] < kinds[name[1]]]
        return f"{name[1]}[{','.join(kept) or '...'}]"

    return [shortened(it) if it else name for name, it in zip(names, parts, strict=True)]


def _wrapped(sentence: str, width: int) -> str:
    """Wrap a text to the terminal's width. A command stays on one line, to be copied."""
    glued = re.sub(r"`[^`]*`", lambda command: command[0].replace(" ", "\0"), sentence)
    lines = textwrap.fill(glued, width, break_long_words=False, break_on_hyphens=False)
    return lines.replace("\0", " ")
