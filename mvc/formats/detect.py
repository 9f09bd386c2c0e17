"""Tell a text's format from its content. The name only settles what the content leaves open."""

import re
from itertools import islice

import numpy as np

from mvc.formats.readers.adjacency import find_list_format
from mvc.formats.readers.dimacs import find_problem_line, has_row_letters
from mvc.formats.readers.graph6 import find_graph6
from mvc.formats.readers.matrix_market import find_banner
from mvc.formats.readers.metis import find_header
from mvc.formats.readers.weight_row import take_row_of_weights
from mvc.formats.table import FORMAT_TABLE, SUFFIXES
from mvc.formats.tables.matrix import is_matrix
from mvc.formats.text.decoded import Text
from mvc.formats.text.fields import REAL, first_lines, part_pairs, quote_tuples, table_delimiter
from mvc.formats.text.packing import plain_suffix
from mvc.formats.text.rows import NUMBERS, Rows, split_numbers

_GML = re.compile(rb"^\s*graph\s*\[", re.MULTILINE)
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{]|\[[^\n()]*,[^\n()]*\]\s*\n\s*\[)')
# Comments or a title, above JSON or XML.
_ABOVE_CODE = re.compile(
    rb"(?:\s*(?:/\*(?s:.*?)\*/|(?://|[#%]).*\n)|[^{\[<\n]*\n){1,20}?\s*"
    rb'(?=\{\s*"|\[\s*\{\s*"|<\?xml|<graphml|<gexf)'
)
_PAJEK = re.compile(rb"(?mi)^[ \t]*\*vertices\s+\d")
_NOT_READ = {
    "DOT": rb"(?s)\A\s*(/\*.*?\*/\s*|(//|#)[^\n]*\n\s*)*+(strict )?(di)?graph\b[^\n,;]*\s*\{",
    "LEDA": rb"(?m)^LEDA\.GRAPH",
    "LaTeX": rb"\A\s*\\(documentclass|begin)\b",
    "Harwell-Boeing": rb"\A.*\n[ \d]+\r?\n[RCPI][SUHZR][AE] +\d+ +\d+",
    "UCINET's DL": rb"(?i)\A\s*dl[\s,]+n\s*=",
    "TSPLIB": rb"(?m)^DIMENSION\s*:",
    "A drawing in text": rb"\A\xe2\x95[\x99\x9f]",
    "A printed NumPy array": rb"\A\s*(array\()?\[\[ *[-\d.]+ +[-\d]",
}


def detect_format(text: Text) -> str:
    head = text.data[text.start : text.start + 8192]
    hint = SUFFIXES.get(plain_suffix(text.name))
    if found := _ABOVE_CODE.match(head):
        text.start += found.end()
        head = text.data[text.start : text.start + 8192]
    if re.match(rb"\s*<([?!]|graphml|gexf|html)", head, re.IGNORECASE):
        if found := re.search(rb"<(graphml|gexf)\b", text.data):
            return found[1].decode()
        raise text.error("it is XML or a web page, but neither GraphML nor GEXF")
    for name, pattern in _NOT_READ.items():
        if re.search(pattern, head):
            raise text.error(f"{name} is not read; save the graph as GraphML or CSV")
    for format in FORMAT_TABLE.values():
        if format.signature and re.search(format.signature, head):
            return format.name
    if _JSON.match(head):
        return "node-link"
    if _PAJEK.search(head) or (hint == "pajek" and _PAJEK.search(text.data)):
        return "pajek"
    if coded := find_graph6(text) or (
        hint in ("graph6", "sparse6") and _is_one_word(head) and hint
    ):
        return coded
    if _GML.search(head):
        return "gml"
    if find_banner(text):
        return "mtx"
    problem = find_problem_line(text)
    if problem and text.data.count(b"\n", 0, problem.start()) <= 10 + len(
        re.findall(rb'(?mi)^[ \t"]*(?:[c%#]|\r?$)', text.data[: problem.start()])
    ):
        if problem[1].lower() == b"cnf":  # below a long preamble
            return "cnf"
        return "dimacs" if has_row_letters(text, problem) else "pace"
    lines = [line.text for line in islice(text.lines(), 1000)]
    if all(re.match(r"c(\s|$)|e\s+\d+\s+\d+|p(\s|$)", line) for line in lines[:3]) and (
        hint in ("dimacs", "pace") or any(re.match(r"e\s+\d+\s+\d+", line) for line in lines)
    ):
        return "dimacs"  # without its `p` line, which the reader will say
    options = text.options
    if options.columns:
        return "edges"
    if hint != "metis" and (table := detect_table(text, hint)):
        return table
    if options.delimiter or options.header is not None:
        return "edges"
    return "metis" if _is_metis(text, hint, lines) else "edges"


def _is_one_word(head: bytes) -> bool:
    return len(head.split()) == 1


def detect_table(text: Text, hint: str | None = None) -> str | None:
    """Name the format of a table that is plainly no edge list."""
    quote_tuples(text)
    part_pairs(text)
    if re.match(
        rb"\s*(%\s*(sym|asym|bip)\b|# (\w+ graph|Nodes:))", text.data[text.start : text.start + 99]
    ):
        return hint if hint == "adjlist" else None
    lines = first_lines(text)
    if lists := find_list_format(text, lines):
        return lists
    if hint in ("adjlist", "lad", "lgl", "sif"):
        return hint
    if below := take_row_of_weights(text):
        return below
    return "matrix" if is_matrix(text, table_delimiter(text, lines)) else None


def _is_metis(text: Text, hint: str | None, lines: list[str]) -> bool:
    """Tell METIS from an edge list, though both are rows of numbers."""
    header = find_header(text)
    if hint == "metis" and not header:
        return all(re.match(r"[\d\s%]", line) for line in lines[:2])
    if not header or re.match(r"%\s*(sym|asym|bip)\b|# (\w+ graph|Nodes:)", lines[0]):
        return False
    line, (count, edges, code, _) = header
    sample = [split_numbers(each.text) for each in islice(text.lines(line.end), 1000)]
    sample = [row for row in sample if row and row[0][0] not in "%#"]
    widths = set(map(len, sample))
    if hint == "metis" and (widths != {2} or (code >= 10 and len(sample) == count != edges)):
        return True
    fits_field = REAL.fullmatch if code >= 10 else str.isdecimal  # a weight may be a fraction
    if not all(fits_field(field) for row in sample for field in row[: 1 if code else None]):
        return False
    titled = any(
        each.text[0] not in "%#" for each in islice(text.lines(), 5) if each.start < line.start
    )
    if len(widths) > 1 and hint is None and not titled:
        # Read as an edge list, a damaged METIS file would give a wrong graph without a word.
        return max(widths) > 2 or 1 in map(len, sample[:-1])
    if len(sample) > count and hint != "metis":
        return False
    like_edges = widths == {3} if code == 1 else not code and widths == {2} and count != edges
    if len(sample) >= 900 and like_edges and hint != "metis":
        return False  # spares a large edge list the scan below
    rows = Rows(text, line.end, NUMBERS)
    filled = np.count_nonzero(rows.widths)
    if hint == "metis":
        return bool(filled <= count or filled != edges)
    in_range = not rows.words and rows.values.max(initial=0) <= count
    if code:
        entries = len(rows.values) - (code // 100 + code // 10 % 10 * max(header[1][3], 1)) * count
        fits = len(rows) >= count >= filled > 0 and entries == 2 * edges * (1 + code % 10)
    else:
        whole = len(rows.values) == 2 * edges and len(rows) >= count >= filled
        regular = filled >= 20 and widths == {2 * edges / max(count, 1)} and filled < count
        fits = in_range and (whole or regular) and _lists_both_ends(rows)
    if fits and (edges == 0 or (widths == {2} and filled >= count)):
        if hint is None and not titled:
            cause = "this can be METIS or an edge list; pass --format metis or --format edges"
            raise text.error(cause, line.start)
        return False
    return bool(fits)


def _lists_both_ends(rows: Rows) -> bool:
    tails = np.repeat(np.arange(1, len(rows) + 1), rows.widths)
    inside = rows.values <= len(rows)
    tails, heads = tails[inside], rows.values[inside]
    return np.array_equal(np.sort(tails << 32 | heads), np.sort(heads << 32 | tails))
