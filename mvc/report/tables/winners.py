"""The tables of the rank tests."""

from mvc.report.findings import Findings
from mvc.report.table import Table
from mvc.report.tables.cells import percent, seconds, shown


def comparisons_table(findings: Findings) -> Table:
    header = ["graph", "first", "second", "error difference", "first wins", "p", "adjusted p"]
    rows = [
        [
            *(row.graph, row.first, row.second, percent(row.error_difference)),
            *(f"{row.first_wins:.0%}", f"{row.p:.2g}", f"{row.p_adjusted:.2g}"),
            "too few runs" if row.too_few else shown(row.better),
        ]
        for row in findings.in_order(findings.frames.comparisons)
    ]
    return Table([*header, "better"], rows, names=3)


def times_table(findings: Findings) -> Table:
    header = ["graph", "first", "second", "to an error of", "first (s)", "second (s)", "first wins"]
    rows = [
        [
            *(row.graph, row.first, row.second, percent(row.time_quality)),
            *(seconds(row.first_seconds), seconds(row.second_seconds)),
            *(f"{row.time_first_wins:.0%}", f"{row.time_p_adjusted:.2g}"),
            "too few runs" if row.too_few else shown(row.faster),
        ]
        for row in findings.in_order(findings.frames.comparisons)
    ]
    return Table([*header, "adjusted p", "faster"], rows, names=3)


def across_graphs_table(findings: Findings) -> Table:
    header = ["first", "second", "wins", "ties", "losses", "error difference", "p", "adjusted p"]
    rows = [
        [
            *(row.first, row.second, str(row.wins), str(row.ties), str(row.losses)),
            *(percent(row.error_difference), f"{row.p:.2g}", f"{row.p_adjusted:.2g}"),
            "too few graphs differ" if row.too_few else shown(row.better),
        ]
        for row in findings.frames.across_graphs.itertuples()
    ]
    return Table([*header, "better"], rows, names=2)
