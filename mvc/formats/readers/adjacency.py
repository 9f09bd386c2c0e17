"""Adjacency lists, where a row holds a vertex and its neighbours, and their relatives."""

import re
from collections.abc import Iterator
from itertools import islice

from mvc.formats.column_names import ARROW
from mvc.formats.labels.checks import doubt_skipped_ids
from mvc.formats.parsed import Parsed
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.fields import SAMPLE, is_marked, is_remark, kind_of, split
from mvc.formats.text.rows import typed_label, whole_number
from mvc.graph.pairs import are_mutual, from_lists

_BY_NETWORKX = re.compile(rb"(?:#.*\n){1,20}?# GMT \w{3} \w{3} .*\n# ")
_COLON = re.compile(r"([^:{,;\t]+):(?:\s+([^:]*)|)")

_List = tuple[str, list[str]]  # a vertex and its neighbours
_Lists = list[_List]


def find_list_format(text: Text, lines: list[Line]) -> str | None:
    """Return which kind of neighbour lists a text holds, if it leaves no doubt of that."""
    lines = [line for line in lines if not is_marked(line)]
    if not lines:
        top = [line.text for line in islice(text.lines(), SAMPLE)]
        return "lgl" if len(top) > 1 and all(re.fullmatch(r"# \S+", it) for it in top) else None
    delimiter = _delimiter(text, lines)
    rows = [split(line.text, delimiter) or [""] for line in lines]
    by_networkx = _BY_NETWORKX.match(text.data, text.start)
    if len(rows[0]) == 2 and rows[0][1].isdecimal():
        bare = [row for line, row in zip(lines, rows, strict=True) if not line.text.endswith("}")]
        data = [line for line in lines if re.fullmatch(r'("[^"]*"|\S+) \{.*\}', line.text)]
        if by_networkx and rows == [["0", "0"]]:
            raise text.error("this can be a loop or no edge; pass --format adjlist or multiline")
        if data and rows[0] in bare and all(row[-1].isdecimal() for row in bare):
            return "multiline"
        if by_networkx and all(row[1:] == ["0"] for row in rows):
            return "multiline"
    before_colons = {found[1] for line in lines if (found := _COLON.fullmatch(line.text))}
    if by_networkx or len(before_colons) == len(lines):
        return "adjlist"
    if max(map(len, rows)) == 1:
        return "lgl" if re.fullmatch(r"# \S+", next(text.lines()).text) else None
    if _is_lad(rows):
        return "lad"
    return "adjlist" if _lists_both_ends(text, rows) else None


def _is_lad(rows: list[list[str]]) -> bool:
    count = int(rows[0][0]) if len(rows[0]) == 1 and re.fullmatch(r"[0-9]{1,9}", rows[0][0]) else -1
    return (
        (count == len(rows) - 1 or count >= len(rows) > SAMPLE / 2)
        and all(row[0] == str(len(row) - 1) for row in rows[1:])
        and any(len(row) != 2 for row in rows[1:])
    )


def _lists_both_ends(text: Text, rows: list[list[str]]) -> bool:
    counted = rows[0] == [str(len(rows) - 1)]
    rows = [[row[0], *_after_arrow(row[1:])] for row in rows[counted:]]
    sample = {row[0]: set(row[1:]) for row in rows}
    answers = {row[0] in sample[other] for row in rows for other in row[1:] if other in sample}
    looped = any(row[0] in row[2:] for row in rows) and all(len(row) == len(rows) for row in rows)
    if len(sample) < len(rows) or answers != {True} or set(map(len, rows)) == {2} or looped:
        return False
    lists = [pair for _, pair in _plain_lists(text)][counted:]
    return len(dict(lists)) == len(lists) and are_mutual(lists)


def _after_arrow(fields: list[str]) -> list[str]:
    return fields[1:] if fields and ARROW.fullmatch(fields[0]) else fields


def _delimiter(text: Text, lines: list[Line]) -> str | None:
    """Return what parts the labels. Many rows hold one label, so any row may show it."""
    if chosen := text.options.delimiter:
        return None if chosen == " " else chosen
    rows = [re.sub(r'"[^"]*"|\s\{.*\}$', "", line.text).rstrip("\t") for line in lines[:SAMPLE]]
    if _mixes_tabs_and_blanks(rows):
        return None
    if _BY_NETWORKX.match(text.data, text.start) and any(
        re.search(r"[^\s,;] \S", it) for it in rows
    ):
        return "\t" if any("\t" in row for row in rows) else None
    delimiter = next((each for each in "\t;,|" if any(each in row for row in rows)), None)
    # One label may hold such a sign, where blanks part the labels of most rows.
    spaced = [row.split() for row in rows if delimiter and delimiter not in row and " " in row]
    firsts = {fields[0] for fields in spaced}
    linked = sum(fields[-1] in firsts for fields in spaced)
    return None if linked > sum(str(delimiter) in row for row in rows) else delimiter


def _mixes_tabs_and_blanks(rows: list[str]) -> bool:
    """Whether the cells between tabs are several vertices each, and not labels with blanks."""
    cells = [cell.split() for row in rows for cell in row.split("\t")]
    known = {row.split()[0] for row in rows if row.strip()}
    known |= {cell[0] for cell in cells if len(cell) == 1}
    several = [cell for cell in cells if len(cell) > 1]
    fits = [known.issuperset(cell[1:]) or "".join(cell).isdecimal() for cell in several]
    come_once = len(set(map(tuple, several))) == len(several)
    are_vertices = all(fits) or (come_once and 2 * sum(fits) >= len(fits))
    return len(cells) > len(rows) and bool(several) and are_vertices


def _lines(text: Text) -> list[Line]:
    lines = [line for line in text.lines(whole=True) if line.text.strip("\t ,;")]
    top = next((at for at, line in enumerate(lines) if not is_marked(line)), len(lines))
    return [line for line in lines[top:] if not is_remark(line)][bool(text.options.header) :]


def _rows(text: Text) -> Iterator[tuple[Line, list[str]]]:
    lines = _lines(text)
    delimiter = _delimiter(text, lines)
    for line in lines:
        if fields := [field for field in split(line.text, delimiter) if field]:
            yield line, fields


def _plain_lists(text: Text) -> Iterator[tuple[Line, _List]]:
    lines = _lines(text)
    if all(_COLON.fullmatch(line.text) for line in lines):
        parts = [line.text.split(":", 1) for line in lines]
        delimiter = next((it for it in ",;" if any(it in rest for _, rest in parts)), None)
        for line, (vertex, rest) in zip(lines, parts, strict=True):
            others = split(re.sub(r"^\[(.*)\],?$", r"\1", rest.strip()), delimiter)
            yield line, (_unquoted(vertex), [_unquoted(other) for other in others if other])
        return
    for line, (vertex, *others) in _rows(text):
        yield line, (vertex, _after_arrow(others))


def _unquoted(label: str) -> str:
    return re.sub(r"""^(["'])(.*)\1$""", r"\2", label.strip())


def read_adjacency_list(text: Text) -> Parsed:
    rows = _without_notes(text, list(_plain_lists(text)))
    lists = _with_split_cells([pair for _, pair in rows])
    if _BY_NETWORKX.match(text.data, text.start):
        vertices = dict(lists)
        for line, (vertex, others) in rows:
            if len(vertices) < len(lists):
                raise text.error("a vertex has two rows; labels with blanks need quotes")
            if unknown_labels := [other for other in others if other not in vertices]:
                cause = f"{vertex!r} has the neighbour {unknown_labels[0]!r}, which has no row"
                if not text.options.ignore_counts:
                    advice = "quote labels with blanks, or pass --ignore-counts if rows are missing"
                    raise text.error(f"{cause}; {advice}", line.start)
    elif len(lists) > 1 and text.options.header is None:
        lists = lists[_starts_with_count(text, rows[0][0], lists) :]
    return _parsed(text, lists)


def _without_notes(text: Text, rows: list[tuple[Line, _List]]) -> list[tuple[Line, _List]]:
    """Drop rows such as `Diameter: 3` below a whole list of numbers, as in the House of Graphs."""
    lists = [pair for _, pair in rows]
    count = next((at for at, (vertex, _) in enumerate(lists) if not vertex.isdecimal()), len(lists))
    notes = lists[count:]
    if not (count and notes and all(_COLON.fullmatch(line.text) for line, _ in rows)):
        return rows
    is_whole = are_mutual(lists[:count]) or not any(others for _, others in lists[:count])
    listed = {other for _, others in notes for other in others}
    if not is_whole or any(vertex.isdecimal() or vertex in listed for vertex, _ in notes):
        return rows
    line = rows[count][0]
    place = f"from line {text.line_number(line.start)} on, {line.text[:40]!r}"
    text.warn(f"{place}, the rows are read as notes; the list above them is whole")
    return rows[:count]


def _with_split_cells(lists: _Lists) -> _Lists:
    """Split cells that hold all of a vertex's neighbours."""
    vertices = dict(lists)
    cells = [other for _, others in lists for other in others if other not in vertices]
    if all(len(others) < 2 for _, others in lists):
        for gap in (r"\s*[,;|]\s*", r"\s+"):
            parts = {cell: re.split(gap, cell.strip("[]")) for cell in cells}
            parts = {cell: [*map(_unquoted, filter(None, each))] for cell, each in parts.items()}
            several = (part for each in parts.values() if len(each) > 1 for part in each)
            if any(part in vertices or part.isdecimal() for part in several):
                return [(at, parts.get(row[0], row) if row else row) for at, row in lists]
    return lists


def _starts_with_count(text: Text, line: Line, lists: _Lists) -> bool:
    """Tell whether the first row is a count, and so no vertex."""
    (vertex, others), rest = lists[0], lists[1:]
    labels = {label for at, row in rest for label in (at, *row)}
    listed = {label for _, row in rest for label in row}
    if vertex == str(len(rest)) and not others and (vertex in dict(rest) or vertex not in listed):
        text.warn(
            f"the first row, {vertex}, is read as a count; if it is a vertex, pass --no-header"
        )
        return True
    closed = len(labels) == len(rest) and others
    unlike = kind_of(vertex) not in set(map(kind_of, labels))
    if labels.isdisjoint((vertex, *others)) and (closed or unlike):
        cause = f"{line.text[:60]!r} may be a header or a title"
        raise text.error(f"{cause}; pass --header if it is, or --no-header", line.start)
    return False


def read_multiline(text: Text) -> Parsed:
    """Read NetworkX's form: `vertex degree`, and then a row for each neighbour."""
    if odd := re.compile(rb"(?m)^[^#{\n]*[ \t]\{(?![}'\"])").search(text.data, text.start):
        cause = "these braces hold no edge's attributes; write each edge on a row, as two labels"
        raise text.error(cause, odd.start())
    lists: _Lists = []
    rows = _rows(text)
    for line, fields in rows:
        if len(fields) != 2 or not re.fullmatch(r"[0-9]{1,9}", fields[1]):
            raise text.error("expected `vertex degree`; labels with blanks need quotes", line.start)
        lists.append((fields[0], [row[0] for _, row in islice(rows, int(fields[1]))]))
        if len(lists[-1][1]) < int(fields[1]):
            text.cut_short(f"vertex {fields[0]} lacks some of its {fields[1]} neighbours")
    if unknown_labels := {other for _, others in lists for other in others} - dict(lists).keys():
        text.cut_short(f"vertex {min(unknown_labels)} has no row")
    return _parsed(text, lists)


def read_lad(text: Text) -> Parsed:
    """Read the number of vertices, and for each from 0 its degree and its neighbours."""
    rows = list(_rows(text))
    for place, (line, fields) in enumerate(rows):
        fits = fields[0] == str(len(fields) - 1) if place else len(fields) == 1
        if not (fits and all(re.fullmatch(r"[0-9]{1,18}", field) for field in fields)):
            expected = "a degree and that many neighbours" if place else "the number of vertices"
            raise text.error(f"expected {expected}", line.start)
        if place and max(place - 1, *map(int, fields[1:]), 0) >= int(rows[0][1][0]):
            raise text.error(f"a vertex is outside the declared {rows[0][1][0]}", line.start)
    if rows and len(rows) - 1 < int(rows[0][1][0]):
        text.cut_short(f"it has {len(rows) - 1} of {rows[0][1][0]} vertex rows")
    return _parsed(text, [(str(at), fields[1:]) for at, (_, fields) in enumerate(rows[1:])])


def read_lgl(text: Text) -> Parsed:
    """Read `# vertex`, and then a row for each neighbour, perhaps with the edge's weight."""
    lists: _Lists = []
    for line in text.lines():
        fields = split(line.text.removeprefix("#"), None)
        if line.text[0] == "#" and len(fields) == 1:
            lists.append((fields[0], []))
        elif lists and line.text[0] != "#" and len(fields) in (1, 2):
            lists[-1][1].append(fields[0])
        else:
            raise text.error("in LGL, `# vertex` is followed by one neighbour a row", line.start)
    return _parsed(text, lists)


def read_sif(text: Text) -> Parsed:
    """Read Cytoscape's rows of a vertex, the kind of interaction, and the neighbours."""
    lists: _Lists = []
    for line, fields in _rows(text):
        if len(fields) == 2:
            raise text.error("expected `vertex interaction neighbours`; see --format", line.start)
        lists.append((fields[0], fields[2:]))
    return _parsed(text, lists)


def read_edge_index(text: Text) -> Parsed:
    """Read two rows, with an edge in each column."""
    rows = [fields for _, fields in _rows(text)]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        raise text.error("an edge index has two rows of the same length; see --skip-rows")
    parsed = _parsed(text, [(tail, [head]) for tail, head in zip(*rows, strict=True)])
    if text.options.vertices is None:
        text.warn_of(doubt_skipped_ids(parsed.graph))
    return parsed


def _parsed(text: Text, lists: _Lists) -> Parsed:
    """Build the graph of some lists of neighbours.

    As in an edge list, numbers come first, in rising order.
    """
    if not lists:
        raise text.error("there is no graph in it")
    text.check_size(edges=sum(len(others) for _, others in lists) // 2)
    words = dict.fromkeys(word for vertex, others in lists for word in (vertex, *others))
    label = {word: typed_label(word) for word in words}
    spelled = {word: whole_number(word) for word in words if isinstance(label[word], str)}
    if None not in spelled.values():
        label |= spelled
    numbers = sorted(each for each in label.values() if isinstance(each, int))
    labelled = [(label[vertex], map(label.get, others)) for vertex, others in lists]
    graph = from_lists([*((number, ()) for number in numbers), *labelled])
    text.check_size(graph.vertex_count, graph.edge_count)
    return Parsed(graph, origin="assumed ends")
