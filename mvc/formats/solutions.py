"""Solution files: `.sol` (the size, then the vertices with commas), PACE, JSON; and traces."""

import ast
import contextlib
import csv
import io
import json
import re
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

from mvc.errors import InputError, InvalidSolutionError, warn
from mvc.formats.text.decoded import Line, Text, open_text
from mvc.formats.text.rows import split_numbers, typed_label, whole_number
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.labels import hint
from mvc.result import SOLUTION_KEYS, Result

_PACE = re.compile(r"s\s+vc\s+(\d{1,18})\s+(\d{1,18})", re.IGNORECASE)
_PRINTED = re.compile(r"(?s)(?:(?:np\.)?array|frozenset|set|c)?\(.*\)|\[.*\]|\{.*\}")
_BY_R = re.compile(r"(?m)^ *\[[0-9]+\] ")


@dataclass(frozen=True)
class Solution:
    """`is_marked` says that the file had a 0 or 1 for each vertex."""

    labels: list[Hashable]
    problem: str | None = None
    is_marked: bool = False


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


def read_solution(path: str, vertex_count: int, vertices: Sequence[Hashable] = ()) -> Solution:
    """A file that cannot be read is bad input; one that contradicts itself is a wrong solution.

    Given the graph's `vertices`, a plain list of them needs no size, and marks can be read.
    """
    text = open_text(path)
    if re.match(rb'\s*\{\s*"[^"]*"\s*:', text.data):
        return _from_json(text)
    first = next((line for line in text.lines() if not re.match(r"c(\s|$)|[#%]", line.text)), None)
    if first is None:
        raise text.error("the file is empty")
    header = " ".join(split_numbers(first.text))
    body, known = text.data[first.end :].decode(), set(vertices)
    content = text.data[first.start :].decode()
    if pace := _PACE.fullmatch(header):
        if int(pace[1]) != vertex_count:
            raise InvalidSolutionError(f"it is for {pace[1]} vertices, not for {vertex_count}")
        size, words = int(pace[2]), split_numbers(re.sub(r"(?m)^\s*c\b.*", "", body))
    elif (marked := _marked(content, vertices)) is not None:
        return Solution(marked, is_marked=True)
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


def read_solution_of(path: str, graph: Graph) -> Solution:
    """As `read_solution`. Marks that make no cover are an independent set, as KaMIS's are."""
    solution = read_solution(path, graph.vertex_count, graph.labels)
    if solution.is_marked:
        for problem in ("cover", "independent-set"):
            with contextlib.suppress(InvalidSolutionError):
                CHECKS[problem](graph, mask_of_labels(graph, solution.labels))
                return replace(solution, problem=problem)
    return solution


def _label(word: str, known: set[Hashable]) -> Hashable:
    label = typed_label(word)
    return label if label in known or (number := whole_number(word)) is None else number


def _marked(content: str, vertices: Sequence[Hashable]) -> list[Hashable] | None:
    """A 0 or 1 for each vertex. Of up to two, that may also be a size and a label."""
    marks = re.findall(r"[^\s,;\[\]]+", content)
    if not marks or not {"0", "1"}.issuperset(marks):
        return None
    if len(marks) < 3:
        as_labels = [*map(int, marks[int(marks[0] == str(len(marks) - 1)) :])]
        are_labels = len(set(as_labels)) == len(as_labels) and set(as_labels) <= set(vertices)
        if are_labels or len(marks) != len(vertices):
            return None
    if len(marks) != len(vertices):
        if not vertices:
            return None
        cause = f"it has a 0 or 1 for each of {len(marks)} vertices, not for {len(vertices)}"
        raise InvalidSolutionError(cause)
    return [label for label, mark in zip(vertices, marks, strict=True) if mark == "1"]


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
    if not vertices.intersection(map(typed_label, _listed(text, first.text, first.start))):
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
    if re.fullmatch(r"[-\d\s,;]*", body):
        return split_numbers(body)
    delimiter = next((each for each in ",;\t" if each in re.sub(r'"[^"]*"', "", body)), ",")
    try:
        rows = csv.reader(io.StringIO(body.strip()), delimiter=delimiter, skipinitialspace=True)
        return [field for row in rows for field in row if field]
    except csv.Error as error:
        raise text.error(str(error), position) from None


def _from_json(text: Text) -> Solution:
    try:
        content = json.loads(text.data)
    except (ValueError, RecursionError) as error:
        raise text.error(f"not valid JSON: {error}") from None
    for problem, key in SOLUTION_KEYS.items():
        if isinstance(content.get(key), list):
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
