"""Work out from an edge list's first lines how it is laid out: delimiter, header and columns."""

import re
from dataclasses import dataclass
from itertools import combinations, islice, takewhile

from mvc.formats.column_names import (
    counts_up,
    find_names,
    named_ends,
    names_an_index,
    paired_names,
)
from mvc.formats.headers import Sign, header_signs
from mvc.formats.tables.ends import Choice, Ends, choose_ends
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.fields import (
    MOST_TITLES,
    RULE,
    SAMPLE,
    first_lines,
    is_marked,
    is_remark,
    kind_of,
    split,
    table_delimiter,
)
from mvc.formats.text.rows import Layout

_NUMBER = re.compile(r"-?[0-9]+(\.0*)?")


@dataclass
class Shape:
    """How an edge list is laid out.

    The rows begin at `start`. `known` says that the first of them is surely an edge. `sample` holds
    the first `lines` as fields, and `titles` are what precedes a missing header.
    """

    start: int
    layout: Layout
    ends: Ends
    names: list[str]
    comments: str
    known: bool
    numeric: bool
    titles: list[Line]
    lines: list[Line]
    sample: list[list[str]]

    @property
    def columns(self) -> tuple[int, int]:
        return self.ends.columns


def find_shape(text: Text) -> Shape:
    options = text.options
    head = islice(text.lines(), 50 * SAMPLE)
    comments = list(takewhile(lambda line: is_marked(line) or is_remark(line), head))
    lines = first_lines(text)
    rule = next((it for it in lines[1 : MOST_TITLES + 2] if RULE.fullmatch(it.text)), None)
    lines = [line for line in lines if line != rule]
    delimiter = table_delimiter(text, lines)
    unmarked = [line for line in lines if not is_marked(line)]
    later = [
        split(line.text, delimiter) for line in unmarked[min(len(unmarked) // 2, MOST_TITLES) :]
    ]
    numeric = bool(later) and all(_starts_with_numbers(row) for row in later if len(row) > 1)
    lines = unmarked if numeric else lines
    width = max(map(len, later), default=2)

    skipped, names = _find_header(text, lines, delimiter, numeric, width)
    if rule and not (names and lines[skipped - 1].end == rule.start):
        rule = None  # only the one below a header is passed over
    known = bool(names) or options.header is not None
    titles = [] if names else lines[:skipped]
    names = names or _commented_names(text, comments, delimiter, width)
    start = text.start if not lines else lines[skipped - 1].end if skipped else lines[0].start
    start = rule.end if rule else start
    # In a spreadsheet's export, a row that starts with #N/A is no comment.
    layout = Layout(delimiter, comments_need_blank=not numeric or (known and delimiter is not None))
    # A quoted field may go on in the next line, and then neither line is a row.
    whole = [line for line in lines[skipped:] if line.text.count('"') % 2 == 0]
    sample = [split(line.text, delimiter) or [""] for line in whole]
    if names and known and _has_row_names(text, names, sample, lines[skipped - 1 :]):
        names = ["", *names]
    ends = choose_ends(names, sample, Choice(options.columns, text.where))
    numeric = numeric and (ends[0] == (0, 1) or not names_an_index(names[0] if names else "-"))
    remarks = "\n".join(line.text for line in comments)
    known = known or bool(names)
    return Shape(start, layout, ends, names, remarks, known, numeric, titles, whole, sample)


def _starts_with_numbers(fields: list[str]) -> bool:
    return len(fields) > 1 and all(_NUMBER.fullmatch(field) for field in fields[:2])


def _names_the_ends(text: Text, names: list[str]) -> bool:
    chosen = text.options.columns
    is_tested = len(names) > 1 and text.where and text.where.is_about(names)
    return bool(named_ends(names) or (chosen and find_names(names, chosen)) or is_tested)


def _commented_names(
    text: Text, comments: list[Line], delimiter: str | None, width: int
) -> list[str]:
    """Return the column names in a comment, as in SNAP's `# FromNodeId ToNodeId`."""
    for line in reversed(comments[-MOST_TITLES:]):
        for each in (delimiter, ",", None):
            names = split(line.text.lstrip("#% \t"), each)
            is_paired = width > 2 and any(map(paired_names, combinations(names[:SAMPLE], 2)))
            if len(names) == width and (is_paired or _names_the_ends(text, names)):
                return names
    return []


def _find_header(
    text: Text, lines: list[Line], delimiter: str | None, numeric: bool, width: int
) -> tuple[int, list[str]]:
    """Return how many lines precede the edges, and the names of the columns if there are any."""
    header = text.options.header
    if header is False:
        return 0, []
    rows = [split(line.text, delimiter) for line in lines[: MOST_TITLES + 1]]
    for place, (line, row) in enumerate(zip(lines, rows, strict=False)):
        # A header's own delimiter may differ from that of the rows below it.
        for names in (
            row,
            *(split(line.text, other) for other in (",", ";", "\t", None) if numeric),
        ):
            if _names_the_ends(text, names):
                for earlier, fields in zip(lines[:place], rows, strict=False):
                    if len(fields) == width and (not numeric or _starts_with_numbers(fields)):
                        cause = f"is this an edge, or a title above the header {line.text!r}?"
                        raise text.error(f"{cause} Pass --no-header or --skip-rows", earlier.start)
                return place + 1, names
        if numeric and _starts_with_numbers(row):
            break
    titles = len(list(takewhile(lambda row: len(row) < 2, rows[:-1])))
    if header or (rows and _is_frame_header(text, lines[titles], rows[titles], rows[titles + 1 :])):
        return titles + 1, rows[titles] if rows else []
    if not numeric:
        is_header = rows and _is_plain_header(text, lines[titles:], delimiter)
        return (titles + 1, rows[titles]) if is_header else (titles, [])
    skipped = len(list(takewhile(lambda row: not any(map(_NUMBER.fullmatch, row[:2])), rows[:-1])))
    words = [word for row in rows[titles:] for word in row[:2] if not _NUMBER.fullmatch(word)]
    if skipped <= titles or len(words) > 2 * (skipped - titles) or len(set(words)) < len(words):
        # Words that come again, or beside numbers, are labels, unless they head a column of scores.
        is_header = len(words) > 2 and _is_plain_header(text, lines[titles:], delimiter)
        return (titles + 1, rows[titles]) if is_header else (titles, [])
    if not _is_plain_header(text, lines[skipped - 1 :], delimiter):
        _warn_of_header(text, lines[skipped - 1])
    return skipped, rows[skipped - 1]


def _is_plain_header(text: Text, lines: list[Line], delimiter: str | None) -> bool:
    """Tell whether a row is so plainly a header that it needs no warning."""
    names, *below = (split(line.text, delimiter) for line in lines)
    if Sign.NEW_WORDS not in (signs := header_signs(names, below)):
        return False
    has_data = len(names) > 2 and all(len(row) == len(names) for row in below)
    is_tested = text.where and text.where.needs_header() and not names[-1].endswith("}")
    return Sign.PAIRED in signs or (has_data and bool(is_tested or Sign.ABOVE_NUMBERS in signs))


def _warn_of_header(text: Text, line: Line) -> None:
    text.warn(f"{line.text[:60]!r} is read as a header; if it is an edge, pass --no-header")


def _is_frame_header(text: Text, line: Line, row: list[str], below: list[list[str]]) -> bool:
    """Tell whether a row is a data frame's header.

    pandas and R leave the index column without a name, and number the other nameless ones.
    """
    firsts = [each[0] for each in below if each]
    if len(row) > 2 and names_an_index(row[0]) and all(firsts) and len(set(firsts)) == len(firsts):
        return True
    if counts_up(firsts) and all(len(each) == len(row) + 1 > 2 for each in below):
        return _marks_row_names(text, line) or all(kind_of(name) == "word" for name in row)
    has_words = all(kind_of(field) == "word" for each in below for field in each[:2])
    if len(row) > 1 and has_words and Sign.NUMBERED in header_signs(row, below):
        _warn_of_header(text, line)
        return True
    return False


def _marks_row_names(text: Text, header: Line) -> bool:
    """Tell whether the layout shows that rows have names.

    A printed table indents its header, and R quotes its row names even above plain numbers.
    """
    indented = text.data.startswith(b"  ", header.start) and not text.data.startswith(
        b" ", header.end
    )
    return indented or bool(re.match(rb'"\d+"\s\d', text.data[header.end : header.end + 40]))


def _has_row_names(text: Text, names: list[str], rows: list[list[str]], lines: list[Line]) -> bool:
    """Tell whether each row begins with its name.

    A header one field short lacks the name of either the first column or the last.
    """
    chosen = text.options.columns
    if not rows or any(len(row) != len(names) + 1 for row in rows) or len(names) < 2:
        return False
    firsts = [row[0] for row in rows]
    if len(set(firsts)) < len(firsts) or (chosen and not find_names(names, chosen)):
        return False
    ends = (find_names(names, chosen) if chosen else named_ends(names)) or (0, 1)

    def are_alike(shift: int) -> bool:
        tails, heads = ({kind_of(row[end + shift]) for row in rows} for end in ends)
        return bool(tails & heads) and not any(row[max(ends) + shift][:1] == "{" for row in rows)

    if are_alike(0) != are_alike(1):
        return are_alike(1)
    if _marks_row_names(text, lines[0]):
        return True
    first, second = (f"--columns {ends[0] + shift},{ends[1] + shift}" for shift in (1, 2))
    cause = f"the header is one field short; pass {second} if rows start with a name, else {first}"
    if counts_up(firsts) and text.options.format != "edges":
        raise text.error(cause, lines[0].start)
    text.warn(cause)
    return False
