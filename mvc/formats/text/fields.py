"""Lines of a table as fields, in plain Python: for first looks, and for the smaller formats."""

import csv
import re
from collections.abc import Callable, Hashable, Sequence
from itertools import islice

import numpy as np

from mvc.formats.column_names import ARROW, named_ends
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.rows import typed_label
from mvc.graph.core import Graph, from_edges
from mvc.graph.labels import composed

SAMPLE = 200
MOST_TITLES = 10
RULE = re.compile(r"[\s|+:,;]*([-=_\u2500-\u257f]{2,}[\s|+:,;]*)++")
REAL = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_HALF = r"[^-=<>,;|\t\u2013\u2014\u2190\u2192\u2194]+"
_JOINED_PAIR = re.compile(rf"{_HALF}({ARROW.pattern}){_HALF}")
_TUPLE = rb'\((?:[^()"\n]|\([^()"\n]*\))*\)'
_TUPLES = rb"%b(?:[ \t,;]+%b)*" % (_TUPLE, _TUPLE)
_TUPLE_ROW = re.compile(rb"%b(?:[ \t,;]+(?:\{.*\}|[-+.0-9e]+))?\s*" % _TUPLES)


def split(line: str, delimiter: str | None, *, keep_last_blanks: bool = False) -> list[str]:
    try:
        if delimiter is None:
            fields = next(csv.reader([line.replace("\t", " ").strip()], delimiter=" "), [])
            return [field for field in fields if field]
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:  # a quote that goes on in the next line, or belongs to another delimiter
        return line.partition('"')[0].split(delimiter) or [line]
    fields = [field.strip() for field in fields]
    while fields and not fields[-1] and not keep_last_blanks:
        fields.pop()
    return fields


def is_marked(line: Line) -> bool:
    return line.text.lstrip("\t").startswith(("#", "%"))


def is_remark(line: Line) -> bool:
    """Tell whether a line is surely a comment. `#tag` might be a label."""
    return bool(re.match(r"\t*([#%])(\1|\s|$)|sep=.$", line.text))


def kind_of(field: str) -> str:
    return "id" if field.isdecimal() else "number" if REAL.fullmatch(field) else "word"


def first_lines(text: Text) -> list[Line]:
    """Return some lines that are no comments."""
    lines = islice(text.lines(), 50 * SAMPLE)
    return list(islice((line for line in lines if not is_remark(line)), SAMPLE))


def table_delimiter(text: Text, lines: Sequence[Line]) -> str | None:
    unmarked = [line for line in lines if not is_marked(line)]
    delimiter = text.options.delimiter or find_delimiter(unmarked or lines)
    return None if delimiter == " " else delimiter


def find_delimiter(lines: Sequence[Line]) -> str | None:
    """Judge by the later lines, which are neither title nor header. None stands for blanks."""
    later = lines[min(len(lines) // 2, MOST_TITLES) :]
    if later and all(re.fullmatch(r"[^\t]*[^\s,;|] \{('.*)?\}", line.text) for line in later):
        return None  # NetworkX's own, whatever its labels hold
    rows = [re.sub(r"\s\{.*\}$", "", line.text) for line in later]

    def splits(delimiter: str | None) -> int:
        return sum(len(split(row, delimiter)) > 1 for row in rows)

    if 2 * sum(bool(re.match(r"\d+ +\d+(\s|$)", row)) for row in rows) > len(rows):
        return None

    def fits_header(delimiter: str) -> bool:
        return any(named_ends(split(line.text, delimiter)) for line in lines[:MOST_TITLES])

    if not (present := [each for each in "\t;,|" if any(each in row for row in rows)]):
        return None
    best = max(present, key=lambda each: (splits(each), fits_header(each)))
    return best if splits(best) and 2 * splits(best) >= splits(None) else None


def part_pairs(text: Text) -> None:
    """Set the dash or arrow of `a-b` between tabs, where nothing else parts the two labels."""
    lines = [line.text for line in first_lines(text) if not is_marked(line)]
    if text.options.delimiter or not lines:
        return
    listed = re.split(r"[,;]\s*|\s+", lines[0].rstrip(",;."))
    in_one_row = len(lines) == 1 and len(listed) > 2 and len(lines[0]) < 60_000
    pairs = listed if in_one_row else lines[min(len(lines) // 2, MOST_TITLES) :]
    found = [_JOINED_PAIR.fullmatch(pair) for pair in pairs]
    arrows = {each[1] for each in found if each}
    if not all(found) or len(arrows) > 1 or all(" " in pair for pair in pairs):
        return
    arrow, body = arrows.pop().encode(), text.data[text.start :]
    if in_one_row:
        body = body.replace(lines[0].encode(), "\n".join(listed).encode())
    mark = re.escape(arrow)
    if twice := re.search(rb"(?m)^(?![#%%]).*?%b.*?%b" % (mark, mark), body):
        cause = f"{arrow.decode()!r} parts the labels, but stands twice here; part them with commas"
        raise text.error(cause, text.start + twice.start())
    parted = re.sub(rb"(?m)^([^#%%\n].*?)%b" % mark, rb"\1\t%b\t" % arrow, body)
    text.data = text.data[: text.start] + parted


def quote_tuples(text: Text) -> None:
    """Put quotes around labels such as NetworkX's `(0, 1)`, so that each is one field."""
    lines = (line for line in islice(text.lines(), SAMPLE) if not is_marked(line))
    first = next(lines, None)
    if first and all(_TUPLE_ROW.fullmatch(line.text.encode()) for line in (first, *lines)):
        rows = re.compile(rb"(?m)^[ \t]*%b" % _TUPLES)
        body = rows.sub(lambda row: re.sub(_TUPLE, rb'"\g<0>"', row[0]), text.data[text.start :])
        text.data = text.data[: text.start] + body


def plain_spelling(label: Hashable) -> Hashable:
    if not isinstance(label, str) or label.isascii():
        return label
    return typed_label(composed(label))


def merge_spellings(graph: Graph, warn: Callable[[str], None]) -> Graph:
    """Merge the labels that are one text in several Unicode spellings.

    Each label takes its first spelling. This is for all sources that do not list their vertices.
    """
    labels = graph.stored_labels
    if not isinstance(labels, tuple) or "".join(it for it in labels if type(it) is str).isascii():
        return graph
    keys = (plain_spelling(it) if type(it) is str and not it.isascii() else it for it in labels)
    first_of: dict[Hashable, int] = {}
    firsts = [first_of.setdefault(key, at) for at, key in enumerate(keys)]
    if len(first_of) == graph.vertex_count:
        return graph
    twin = next(vertex for vertex, first in enumerate(firsts) if first != vertex)
    spellings = " and ".join(ascii(graph.labels[each]) for each in (firsts[twin], twin))
    warn(f"{spellings} are two Unicode spellings of one label, and are read as one vertex")
    kept, number = np.unique(firsts, return_inverse=True)
    tails, heads = (number[np.concatenate((ends, graph.loops))] for ends in graph.edge_ends())
    return from_edges(len(kept), tails, heads, tuple(graph.labels_of(kept)))
