"""Solution files: `.sol` (the size, then the vertices with commas), PACE, JSON; and traces."""

import ast
import contextlib
import csv
import io
import json
import math
import re
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mvc.answers.objects import are_marks, is_mark, read_answer
from mvc.errors import InputError, InvalidSolutionError, warn
from mvc.formats.options import ReadOptions
from mvc.formats.readers.arrays import find_array_format, load_npy
from mvc.formats.text.decoded import Line, Text, decode, open_text
from mvc.formats.text.fields import REAL
from mvc.formats.text.packing import load
from mvc.formats.text.rows import split_numbers, typed_label, whole_number
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.labels import are_plain_numbers, doubt_of_order, hint, rise
from mvc.result import SOLUTION_KEYS, Result

_PACE = re.compile(r"s\s+vc\s+(\d{1,18})\s+(\d{1,18})", re.IGNORECASE)
_PRINTED = re.compile(r"(?s)(?:(?:np\.)?array|frozenset|set|c)?\(.*\)|\[.*\]|\{.*\}")
_MARK = re.compile(r"[01](\.0*(e\+00)?)?|true|false", re.IGNORECASE)
# A MIP solver's row: perhaps a row number, then a name such as x7, x#7 or x[7], and its value.
_VARIABLE = re.compile(
    r"(?:[0-9]+\s+)?(?P<name>(?P<stem>[A-Za-z]+)[#_\[(]?(?P<number>[0-9]{1,18})[\])]?)"
    r"\s+(?P<value>[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)(?:\s.*)?"
)
_SOLVERS_REMARK = re.compile(r"(?i)#|c\s|.*(obj|status|optimal|feasible|time limit)")
_BY_R = re.compile(r"(?m)^ *\[[0-9]+\] ")


@dataclass(frozen=True)
class Solution:
    """The vertices that a file chooses.

    `is_marked` says that it had a 0 or 1 for each, and `is_by_order` that those had no names.
    """

    labels: list[Hashable]
    problem: str | None = None
    is_marked: bool = False
    is_by_order: bool = False


def render(result: Result, format: str) -> str:
    if format == "json":
        return json.dumps(result.to_dict()) + "\n"
    if format == "pace":
        return "\n".join([f"s vc {result.vertices} {result.size}", *map(str, result.solution), ""])
    return f"{result.size}\n{render_labels(result.solution)}"


def render_labels(labels: Iterable[Hashable]) -> str:
    return ",".join(map(_quoted, labels)) + "\n"


def _quoted(label: object) -> str:
    word = str(label)
    if isinstance(label, int) or re.fullmatch(r"[\w.+-]+", word):
        return word
    return '"' + word.replace('"', '""') + '"'


def render_trace(trace: Sequence[tuple[float, float]]) -> str:
    return "".join(f"{seconds:.6f}, {value}\n" for seconds, value in trace)


def read_solution(
    path: str, graph: Graph, problem: str | None = None, *, may_have_changed: bool = False
) -> Solution:
    """Read a solution's file. One that contradicts itself raises `InvalidSolutionError`.

    Without a `problem`, marks that make no cover are tried as an independent set, as KaMIS's are.
    If the graph `may_have_changed` since, the file may be for another number of vertices.
    """
    data = load(path)
    if find_array_format(data) == "npy":
        solution = _from_npy(Text(path, data, ReadOptions()), graph)
    else:
        solution = _read(decode(path, data, ReadOptions()), graph, may_have_changed)
    if solution.is_by_order and not rise(graph.labels):
        warn(f"{path}: {doubt_of_order('marks', graph.labels)}; a list of labels leaves no doubt")
    for each in ("cover", "independent-set") if solution.is_marked and not problem else ():
        with contextlib.suppress(InvalidSolutionError):
            CHECKS[each](graph, mask_of_labels(graph, solution.labels))
            return replace(solution, problem=each)
    return solution


def _read(text: Text, graph: Graph, may_have_changed: bool) -> Solution:
    vertex_count, vertices = graph.vertex_count, graph.labels
    if re.match(rb'\s*\{\s*"[^"]*"\s*:', text.data):
        return _from_json(text, graph)
    first = next((line for line in text.lines() if not re.match(r"c(\s|$)|[#%]", line.text)), None)
    if first is None:
        raise text.error("the file is empty")
    header = " ".join(split_numbers(first.text))
    body, known = text.data[first.end :].decode(), set(vertices)
    content = text.data[first.start :].decode()
    if pace := _PACE.fullmatch(header):
        if int(pace[1]) != vertex_count and not may_have_changed:
            raise InvalidSolutionError(f"it is for {pace[1]} vertices, not for {vertex_count}")
        size, words = int(pace[2]), split_numbers(re.sub(r"(?m)^\s*c\b.*", "", body))
    elif (marked := _marked(content, graph)) is not None:
        return Solution(marked, is_marked=True, is_by_order=True)
    elif (chosen := _variables(text, graph)) is not None:
        return Solution(chosen, is_marked=True)
    elif (printed := _printed(text, content, known)) is not None:
        size, words = len(printed), printed
    elif bare := _without_size(text, first, known):
        return Solution(bare)
    elif re.fullmatch(r"[0-9]{1,18}", header):
        printed = _printed(text, body, known)
        size, words = int(header), _listed(text, body, first.end) if printed is None else printed
    else:
        advice = hint(_listed(text, first.text, first.start), vertices)
        raise text.error(
            f"a solution starts with its size, or with `s vc N K`{advice}", first.start
        )
    labels = [_label(word, known) for word in words]
    if not len(labels) == len(set(labels)) == size:
        distinct = len(set(labels))
        raise InvalidSolutionError(
            f"it declares {size} vertices, and lists {len(labels)}, {distinct} of them distinct"
        )
    return Solution(labels)


def _label(word: str, known: set[Hashable]) -> Hashable:
    """Return the label that a word of a solution stands for.

    A number may be written as NumPy or R prints it, such as `2.` or `1e+05`.
    """
    for label in map(typed_label, (word, word.strip())):
        if label in known:
            return label
    number = whole_number(word)
    return typed_label(re.sub(r"^(-?[0-9]+)\.0*$", r"\1", word)) if number is None else number


def _marked(content: str, graph: Graph) -> list[Hashable] | None:
    """Return the chosen labels, if the content is a mark for each vertex."""
    words = re.findall(
        r"[^\s,;\[\]]+", re.sub(r"(?s)^\s*(?:array|tensor)\((.*)\)\s*$", r"\1", content)
    )
    if len(words) == 1 and _is_bit_string(words[0], graph):
        return graph.labels_of(read_answer(graph, [bit == "1" for bit in words[0]]))
    if not words or not all(map(_MARK.fullmatch, set(words))):
        return None
    marks = [word[0] in "1tT" if word.isalpha() else int(word[0]) for word in words]
    is_sized = marks[0] == len(marks) - 1 and set(marks[1:]) <= set(graph.labels)
    if len(marks) < 3 and (is_sized or len(marks) != graph.vertex_count):
        return None  # a size and a label
    if words[0].isalpha() and words[0] in graph.labels:
        return None
    if not are_marks(marks, graph, problem=""):
        return None
    return graph.labels_of(np.array(marks, np.bool_))


def _is_bit_string(word: str, graph: Graph) -> bool:
    """Tell whether a word is marks with nothing between them, and no label or size."""
    is_long = len(word) > 2 or len(word) == graph.vertex_count == 2
    return is_long and set(word) <= {"0", "1"} and typed_label(word) not in graph.labels


def _variables(text: Text, graph: Graph) -> list[Hashable] | None:
    """Return the chosen labels, if the text is a MIP solver's values of variables."""
    known, rows = set(graph.labels), []
    for line in text.lines():
        if line.text.startswith("# Rows"):  # HiGHS goes on with the constraints
            break
        if row := _VARIABLE.fullmatch(line.text):
            rows.append((row, line))
        elif not _SOLVERS_REMARK.match(line.text):
            return None
    if not rows or any(line.text in known for _, line in rows):
        return None
    values: dict[Hashable, float] = {}
    are_numbers = are_plain_numbers(graph.labels)
    for row, line in rows:
        label: Hashable = row["name"] if row["name"] in known else int(row["number"])
        if row["name"] not in known and row["stem"] != rows[0][0]["stem"]:
            raise text.error(
                f"{row['name']} is another kind of variable than the first", line.start
            )
        # `mvc convert` calls the variables v1, v2, ... where the labels are no plain numbers.
        if row["stem"] == "v" and label in range(1, len(known) + 1) and not are_numbers:
            label = graph.labels[int(row["number"]) - 1]
        value = float(row["value"]) if REAL.fullmatch(row["value"]) else math.nan
        if not is_mark(value) or label in values:
            cause = "has two values" if label in values else f"is {row['value']}, not 0 or 1"
            raise InvalidSolutionError(f"{row['name']} {cause}")
        values[label] = value
    return graph.labels_of(read_answer(graph, values))


def _from_npy(text: Text, graph: Graph) -> Solution:
    array = load_npy(text)
    is_marked = are_marks(array.ravel().tolist(), graph, problem="")
    labels = graph.labels_of(read_answer(graph, array, problem=""))
    return Solution(labels, is_marked=is_marked, is_by_order=is_marked)


def _printed(text: Text, content: str, known: set[Hashable]) -> list[str] | None:
    """Return the items of a list, set or array as Python, NumPy or R prints it."""
    content = content.strip()
    if content.partition("\n")[0].strip() in known:
        return None
    if _BY_R.match(content):
        content = f"[{_BY_R.sub('', content)}]"
    if not _PRINTED.fullmatch(content):
        return None
    content = re.sub(r"np\.(?!array)\w+\((.*?)\)|,\s*dtype=[^)]*", r"\1", content)
    content = re.sub(r"(?s)^[\w.]+\(\s*([\[{].*[\]}])\s*\)$", r"\1", content)
    inner = re.sub(r"^[\w.]*.", "", content)[:-1].strip()
    if re.search(r"(^|[\s,])\.\.\.([\s,]|$)", inner):
        raise text.error("the list was printed with a gap, `...`; write all of it")
    if not re.search(r"[('\"]", inner):
        return [it.strip() for it in re.split(r"," if "," in inner else r"\s", inner) if it.strip()]
    # NumPy and R print no commas, and Python would join the texts.
    items = re.findall(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\([^()]*\)|[^\s,]+""", inner)
    try:
        with warnings.catch_warnings(action="ignore"):
            return [str(ast.literal_eval(item)) for item in items]
    except (SyntaxError, ValueError, TypeError):
        raise text.error("this looks like a printed list, but its items cannot be read") from None


def _without_size(text: Text, first: Line, vertices: set[Hashable]) -> list[Hashable]:
    """Return the labels, if the file is vertices alone: one on each line, or all on one."""
    if not any(_label(it, vertices) in vertices for it in _listed(text, first.text, first.start)):
        return []
    content = text.data[first.start :].decode()
    labels = [_label(word, vertices) for word in _listed(text, content, first.start)]
    lines = sum(1 for _ in text.lines(first.start))
    if lines not in (1, len(labels)) or len(vertices.intersection(labels)) < len(labels):
        return []
    if lines == len(labels) and isinstance(labels[0], int):
        if labels[0] == len(labels) - 1:
            advice = "if it is a vertex, put all the vertices on one line"
            if not content.endswith("\n\n") or labels[0]:  # as the empty solution is written
                warn(f"{text.name}: the first line, {labels[0]}, is read as the size; {advice}")
            return []
        warn(
            f"{text.name}: the first line, {labels[0]}, is not the size, so it is read as a vertex"
        )
    return labels


def _listed(text: Text, body: str, position: int) -> list[str]:
    if re.fullmatch(r"[-\d\s,;]*", re.sub(r"(?<=\d)\.0*(?!\d)", "", body) if "." in body else body):
        return split_numbers(body)
    delimiter = next((each for each in ",;\t" if each in re.sub(r'"[^"]*"', "", body)), ",")
    try:
        rows = csv.reader(io.StringIO(body.strip()), delimiter=delimiter, skipinitialspace=True)
        return [field for row in rows for field in row if field]
    except csv.Error as error:
        raise text.error(str(error), position) from None


def _from_json(text: Text, graph: Graph) -> Solution:
    try:
        content = json.loads(text.data)
    except (ValueError, RecursionError) as error:
        raise text.error(f"not valid JSON: {error}") from None
    for problem, key in SOLUTION_KEYS.items():
        if isinstance(content.get(key), list):
            if are_marks(content[key], graph, problem):
                return Solution(graph.labels_of(np.array(content[key]) > 0.5), problem)
            return Solution([typed_label(str(label)) for label in content[key]], problem)
    raise text.error('the object has no list "cover"')


def read_trace(path: str) -> list[tuple[float, float]]:
    text = open_text(path)
    trace: list[tuple[float, float]] = []
    for line in text.lines():
        try:
            seconds, value = map(float, split_numbers(line.text))
        except ValueError:
            if not trace and not re.search(r"\d", line.text):
                continue  # a header
            raise text.error("expected `seconds, size`", line.start) from None
        if not (0 <= seconds < 1e18 and 0 <= value < 1e300) or (trace and seconds < trace[-1][0]):
            raise text.error("times must not fall, and no number can be negative", line.start)
        if not trace or value < trace[-1][1]:
            trace.append((seconds, value))
    if not trace:
        raise InputError(f"{path}: the trace is empty")
    return trace
