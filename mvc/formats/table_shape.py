"""Work out from an edge list's first lines how it is laid out: delimiter, header and columns."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

from mvc.formats.rows import Layout
from mvc.formats.text import Line, Text

_SAMPLE = 200
_MOST_TITLES = 10
_COLUMN_NAMES = (
    (
        r"(source|src)(node|vertex)?(id|name)?",
        r"(target|tgt|dst|dest|destination)(node|vertex)?(id|name)?",
    ),
    (r"(from|start)(node|vertex)?(id|name)?", r"(to|end)(node|vertex)?(id|name)?"),
    (r"(node|vertex|id|nodeid|numericid)[1a]", r"(node|vertex|id|nodeid|numericid)[2b]"),
)
_NUMBER = re.compile(r"-?[0-9]+(\.0*)?")


@dataclass
class Shape:
    """The rows begin at `start`. `known` says that the first of them is surely an edge."""

    start: int
    layout: Layout
    columns: tuple[int, int]
    names: list[str]
    comments: str
    known: bool
    numeric: bool


def split(line: str, delimiter: str | None) -> list[str]:
    try:
        if delimiter is None:
            fields = next(csv.reader([line.replace("\t", " ").strip()], delimiter=" "), [])
            return [field for field in fields if field]
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:  # a quote that goes on in the next line, or belongs to another delimiter
        return line.partition('"')[0].split(delimiter) or [line]
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _is_marked(line: Line) -> bool:
    return line.text.lstrip("\t")[0] in "#%"


def _is_remark(line: Line) -> bool:
    """A comment beyond doubt. `#tag` might be a label."""
    return bool(re.match(r"\t*([#%])(\1|\s|$)|sep=.$", line.text))


def find_delimiter(lines: Sequence[Line]) -> str | None:
    """Judge by the later lines, which are neither title nor header. None stands for blanks."""
    later = lines[min(len(lines) // 2, _MOST_TITLES) :]
    rows = [re.sub(r"\s\{.*\}$", "", line.text) for line in later]  # NetworkX's edge data

    def splits(delimiter: str | None) -> int:
        return sum(len(split(row, delimiter)) > 1 for row in rows)

    if 2 * sum(bool(re.match(r"\d+ +\d+(\s|$)", row)) for row in rows) > len(rows):
        return None

    def fits_header(delimiter: str) -> bool:
        return any(_named_columns(split(line.text, delimiter)) for line in lines[:_MOST_TITLES])

    best = max("\t;,|", key=lambda each: (splits(each), fits_header(each)))
    return best if splits(best) and 2 * splits(best) >= splits(None) else None


def find_shape(text: Text) -> Shape:
    options = text.options
    head = list(islice(text.lines(), 50 * _SAMPLE))
    comments = list(takewhile(lambda line: _is_marked(line) or _is_remark(line), head))
    sample = [line for line in head if not _is_remark(line)][:_SAMPLE]
    unmarked = [line for line in sample if not _is_marked(line)]
    delimiter = options.delimiter or find_delimiter(unmarked or sample)
    delimiter = None if delimiter == " " else delimiter
    later = [
        split(line.text, delimiter) for line in unmarked[min(len(unmarked) // 2, _MOST_TITLES) :]
    ]
    numeric = bool(later) and all(_starts_with_numbers(row) for row in later if len(row) > 1)
    lines = unmarked if numeric else sample
    width = max(map(len, later), default=2)

    skipped, names = _find_header(text, lines, delimiter, numeric, width)
    known = bool(names) or options.header is not None
    if not names and comments:  # as in SNAP's `# FromNodeId ToNodeId`
        commented = split(comments[-1].text.lstrip("#% \t"), delimiter)
        names = commented if len(commented) == width and _named_columns(commented) else []
    start = text.start if not lines else lines[skipped - 1].end if skipped else lines[0].start
    # In a spreadsheet's export, a row that starts with #N/A is no comment.
    layout = Layout(delimiter, comments_need_blank=not numeric or (known and delimiter is not None))
    columns = _choose_columns(text, names, start)
    remarks = "\n".join(line.text for line in comments)
    return Shape(start, layout, columns, names, remarks, known or bool(names), numeric)


def _starts_with_numbers(fields: list[str]) -> bool:
    return len(fields) > 1 and all(_NUMBER.fullmatch(field) for field in fields[:2])


def _find_header(
    text: Text, lines: list[Line], delimiter: str | None, numeric: bool, width: int
) -> tuple[int, list[str]]:
    """Return how many lines precede the edges, and the names of the columns if there are any."""
    header, chosen = text.options.header, text.options.columns
    if header is False:
        return 0, []
    rows = [split(line.text, delimiter) for line in lines[: _MOST_TITLES + 1]]
    for place, (line, row) in enumerate(zip(lines, rows, strict=False)):
        # A header's own delimiter may differ from that of the rows below it.
        for names in (
            row,
            *(split(line.text, other) for other in (",", ";", "\t", None) if numeric),
        ):
            if _named_columns(names) or (chosen and _find_names(names, chosen)):
                for earlier, fields in zip(lines[:place], rows, strict=False):
                    if len(fields) == width and (not numeric or _starts_with_numbers(fields)):
                        cause = f"is this an edge, or a title above the header {line.text!r}?"
                        raise text.error(f"{cause} Pass --no-header or --skip-rows", earlier.start)
                return place + 1, names
        if numeric and _starts_with_numbers(row):
            break
    titles = len(list(takewhile(lambda row: len(row) < 2, rows[:-1])))
    if header:
        return titles + 1, rows[titles] if rows else []
    if not numeric:
        return titles, []
    skipped = len(list(takewhile(lambda row: not any(map(_NUMBER.fullmatch, row[:2])), rows[:-1])))
    words = [word for row in rows[titles:] for word in row[:2] if not _NUMBER.fullmatch(word)]
    if skipped <= titles or len(words) > 2 * (skipped - titles) or len(set(words)) < len(words):
        return titles, []  # words that come again, or beside numbers, are labels
    text.warn(
        f"{lines[skipped - 1].text[:60]!r} is read as a header; if it is an edge, pass --no-header"
    )
    return skipped, rows[skipped - 1]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _named_columns(names: list[str]) -> tuple[int, int] | None:
    for patterns in _COLUMN_NAMES:
        tail, head = (
            next((at for at, name in enumerate(names) if re.fullmatch(pattern, _plain(name))), None)
            for pattern in patterns
        )
        if tail is not None and head is not None:
            return tail, head
    return None


def _find_names(names: list[str], chosen: Sequence[str | int]) -> tuple[int, int] | None:
    folded = [name.casefold() for name in names]
    wanted = [str(each).strip().casefold() for each in chosen]
    if all(each in folded for each in wanted) and not all(map(str.isdecimal, wanted)):
        return folded.index(wanted[0]), folded.index(wanted[1])
    return None


def _choose_columns(text: Text, names: list[str], start: int) -> tuple[int, int]:
    chosen = text.options.columns
    if not chosen:
        if (named := _named_columns(names)) or len(names) <= 2:
            return named or (0, 1)
        text.warn(f"the edges are read from {names[0]!r} and {names[1]!r}; see --columns")
        return 0, 1
    columns = _find_names(names, chosen)
    if not columns and all(re.fullmatch("[1-9][0-9]{0,5}", str(each).strip()) for each in chosen):
        columns = int(chosen[0]) - 1, int(chosen[1]) - 1
    if not columns or columns[0] == columns[1]:
        found = f"the header has {', '.join(names)}" if names else "no header names them"
        raise text.error(f"--columns {chosen[0]},{chosen[1]} are not two columns; {found}", start)
    return columns
