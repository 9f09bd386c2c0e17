"""Solution files: `.sol` (the size, then the vertices with commas), PACE, JSON; and traces."""

import csv
import io
import json
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from mvc.errors import InputError, InvalidSolutionError, warn
from mvc.formats.text.decoded import Line, Text, open_text
from mvc.formats.text.rows import split_numbers, typed_label
from mvc.result import SOLUTION_KEYS, Result

_PACE = re.compile(r"s\s+vc\s+(\d{1,18})\s+(\d{1,18})", re.IGNORECASE)


@dataclass(frozen=True)
class Solution:
    labels: list[Hashable]
    problem: str | None = None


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


def read_solution(path: str, vertex_count: int, vertices: Iterable[Hashable] = ()) -> Solution:
    """A file that cannot be read is bad input; one that contradicts itself is a wrong solution.

    Given the graph's `vertices`, a plain list of them needs no size.
    """
    text = open_text(path)
    if text.data.lstrip().startswith(b"{"):
        return _from_json(text)
    first = next((line for line in text.lines() if not re.match(r"c(\s|$)|[#%]", line.text)), None)
    if first is None:
        raise text.error("the file is empty")
    header = " ".join(split_numbers(first.text))
    body = text.data[first.end :].decode()
    if pace := _PACE.fullmatch(header):
        if int(pace[1]) != vertex_count:
            raise InvalidSolutionError(f"it is for {pace[1]} vertices, not for {vertex_count}")
        size, words = int(pace[2]), split_numbers(re.sub(r"(?m)^\s*c\b.*", "", body))
    elif bare := _without_size(text, first, set(vertices)):
        return Solution(bare)
    elif re.fullmatch(r"[0-9]{1,18}", header):
        size, words = int(header), _listed(text, body, first.end)
    else:
        raise text.error("a solution starts with its size, or with `s vc N K`", first.start)
    labels = list(map(typed_label, words))
    if not len(labels) == len(set(labels)) == size:
        distinct = len(set(labels))
        raise InvalidSolutionError(
            f"it declares {size} vertices, and lists {len(labels)}, {distinct} of them distinct"
        )
    return Solution(labels)


def _without_size(text: Text, first: Line, vertices: set[Hashable]) -> list[Hashable]:
    """Return the labels, if the file is vertices alone: one on each line, or all on one."""
    if not vertices.intersection(map(typed_label, _listed(text, first.text, first.start))):
        return []
    content = text.data[first.start :].decode()
    labels = list(map(typed_label, _listed(text, content, first.start)))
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
