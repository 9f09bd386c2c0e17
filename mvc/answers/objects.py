"""Read the vertices that someone has chosen, from any object that can say so."""

import contextlib
import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from numbers import Number, Real
from typing import Any

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InputError, InvalidSolutionError
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.labels import unwrapped
from mvc.result import Result

_NEARLY = 1e-6  # an ILP solver's 0 and 1 are no more exact than this
_WRITTEN_MARKS = {"0": 0, "1": 1}
_MEANS_OUT = re.compile(r"[-+]?0*\.?0*|f|false|n|no|off|out|none|null|<?na[nt]?>?", re.IGNORECASE)


def read_answer(graph: Graph, answer: Any, problem: str = "cover") -> Mask:
    """Return which vertices an answer chooses. Whether they solve the problem is not checked.

    An answer is a `Result`, labels, a mark for each vertex in the graph's order, or a mapping
    from labels to marks. A mark is a boolean, 0 or 1. Whatever could be either is refused.
    """
    if isinstance(answer, Result):
        if answer.problem != problem:
            raise InputError(f"that result is for the problem {answer.problem}, not for {problem}")
        return mask_of_labels(graph, answer.solution)
    answer = as_plain(graph, answer)
    if isinstance(answer, Mapping):
        return mask_of_labels(graph, _chosen_keys(graph, answer))
    if are_marks(answer, graph, problem):
        return np.array(answer, np.float64) > 0.5
    if _has_booleans(answer) and not _has_booleans(graph.labels):
        raise InputError("booleans are a mask, which needs one for each vertex, in their order")
    return mask_of_labels(graph, answer)


def read_solvers_answer(graph: Graph, answer: Any, problem: str = "cover") -> Mask:
    """Read an answer that a solver may have meant in either of two ways, and take the better.

    On two vertices `[1, 0]` can be labels or marks, and a solver cannot treat those graphs apart.
    """
    if graph.vertex_count > 2 or isinstance(answer, Result | range):
        return read_answer(graph, answer, problem)
    answer = as_plain(graph, answer)
    readings, valid = [read_answer(graph, answer, problem)], []
    if isinstance(answer, list) and len(answer) == graph.vertex_count and all(map(is_mark, answer)):
        readings.append(np.array(answer, np.float64) > 0.5)
    for chosen in readings:
        with contextlib.suppress(InvalidSolutionError):
            CHECKS[problem](graph, chosen)
            valid.append(chosen)
    return (min if problem == "cover" else max)(valid or readings[:1], key=np.count_nonzero)


def goes_by_order(graph: Graph, answer: Any) -> bool:
    """Tell whether an answer is a mark or a score for each vertex in turn, with no labels."""
    with contextlib.suppress(InputError):
        values = None if isinstance(answer, Result) else as_plain(graph, answer)
        if isinstance(values, list) and len(values) == graph.vertex_count:
            are_numbers = all(isinstance(value, Real | np.bool_) for value in values)
            return are_numbers and (
                _has_booleans(values) or not _are_distinct_labels(values, graph)
            )
    return False


def as_plain(graph: Graph, answer: Any) -> Any:
    """Turn a text, tensor, array, table or other iterable into a list, a set or a mapping."""
    if isinstance(answer, bytes | bytearray) and re.fullmatch(rb"\s*[01]+\s*", answer):
        answer = answer.decode()
    if isinstance(answer, str):
        return _from_text(graph, answer)
    if hasattr(answer, "iloc"):
        answer = _from_pandas(graph, answer)
    elif hasattr(answer, "columns"):  # another library's table would yield its columns
        raise InputError("a solution is one column of a table, not the table")
    elif hasattr(answer, "tolist") and getattr(answer, "ndim", None):
        answer = _from_array(graph, answer)
    if isinstance(answer, Set):
        return set(unwrapped(answer))
    if isinstance(answer, Mapping):
        values = _with_read_marks(unwrapped(answer.values()))
        return dict(zip(unwrapped(answer), values, strict=True))
    if not isinstance(answer, Iterable):
        raise InputError("a solution is an iterable of vertex labels, or a mark for each vertex")
    values = unwrapped(answer)
    marks = _with_read_marks(values)
    return marks if marks is values or not _are_distinct_labels(values, graph) else values


def _from_text(graph: Graph, text: str) -> list[Any]:
    """Read a bit string, or else letters that are each a label."""
    letters, is_bits = list(text.strip()), re.fullmatch(r"\s*[01]+\s*", text)
    are_labels = _are_distinct_labels(letters, graph) and (
        len(letters) < 2 or text not in graph.labels
    )
    if is_bits and len(letters) == graph.vertex_count:
        if not are_labels:
            return [letter == "1" for letter in letters]
    elif are_labels:
        return letters
    raise InputError(
        f"{text!r:.60} is one text, and not plainly a bit string for {graph.vertex_count} "
        "vertices; pass labels as a list"
    )


def _from_pandas(graph: Graph, table: Any) -> Any:
    """Return a Series, or a frame's only column or row, by label if its index says so."""
    if table.ndim == 2:
        if 1 not in table.shape:
            raise InputError("a solution is one column or row of a DataFrame, not all of it")
        table = table.iloc[:, 0] if table.shape[1] == 1 else table.iloc[0]
    values, index = table.tolist(), table.index.tolist()
    is_by_label = len(index) == graph.vertex_count and set(index) == set(graph.labels)
    are_labels = len(set(values)) == len(values) and set(values) <= set(index)
    if _has_booleans(values):
        is_by_label, are_labels = is_by_label or index != list(range(len(index))), False
    return dict(zip(index, values, strict=True)) if is_by_label and not are_labels else values


def _from_array(graph: Graph, array: Any) -> list[Any]:
    if isinstance(array, np.ndarray) and array.dtype == np.int8:  # as from `Result.to_array`
        is_binary = array.shape == (graph.vertex_count,) and np.isin(array, (0, 1)).all()
        array = array.astype(np.bool_) if is_binary else array
    values: list[Any] = array.tolist()
    if array.ndim == 2 and 1 in array.shape:
        return [cell for row in values for cell in row]
    return values


def _with_read_marks(values: list[Any]) -> list[Any]:
    """Turn the values into numbers if they are all the texts "0" and "1"."""
    are_written = values and all(isinstance(it, str) and it in _WRITTEN_MARKS for it in values)
    return [_WRITTEN_MARKS[value] for value in values] if are_written else values


def _are_distinct_labels(values: list[Any], graph: Graph) -> bool:
    return len(set(values)) == len(values) and set(values) <= set(graph.labels)


def are_marks(values: Any, graph: Graph, problem: str = "cover") -> bool:
    """Tell whether a list says of each vertex in turn whether it is chosen.

    As labels, 0 and 1 would each come once. Where they repeat, they are taken for marks.
    """
    if not (isinstance(values, Sequence) and values and all(map(is_mark, values))):
        return False
    distinct, count = set(values), graph.vertex_count
    if _has_booleans(values):
        if _has_booleans(graph.labels) and len(distinct) == len(values):
            return False
    elif len(distinct) == len(values) and (len(values) != count or distinct <= set(graph.labels)):
        return False
    elif problem == "cover" and count != len(values) == graph.edge_count + len(graph.loops):
        return False  # one end of each edge
    if len(values) != count:
        cause = f"it has a 0 or 1 for each of {len(values)} vertices, not for {count}"
        raise InvalidSolutionError(cause)
    return True


def _chosen_keys(graph: Graph, answer: Mapping[Any, Any]) -> list[Hashable]:
    """Return the keys that are marked, or all keys if the values plainly say nothing of that."""
    values = list(answer.values())
    if all(map(is_mark, values)):
        mask_of_labels(graph, answer)  # an unknown label shows a mix-up, even if it is left out
        return [label for label, mark in answer.items() if mark > 0.5]
    is_bare = all(value is None for value in values)  # as from `dict.fromkeys`
    if len(values) >= graph.vertex_count or (not is_bare and any(map(_may_mean_out, values))):
        odd = next(value for value in values if not is_mark(value))
        raise InputError(
            f"a mapping says by 0 and 1 who is in, and this one has {odd!r:.60}; "
            "if its keys are the solution, pass set(it)"
        )
    return list(answer)


def _may_mean_out(value: Any) -> bool:
    if isinstance(value, Number | np.bool_):
        return not abs(complex(value)) > _NEARLY  # type: ignore[arg-type]
    return bool(_MEANS_OUT.fullmatch(str(value).strip()))


def is_mark(value: Any) -> bool:
    """Tell whether a value is a boolean, or a number that is all but 0 or 1."""
    if not isinstance(value, Real | np.bool_) or not -1 < value < 2:  # type: ignore[operator]
        return False
    return math.isclose(value, 0, abs_tol=_NEARLY) or math.isclose(value, 1, abs_tol=_NEARLY)


def _has_booleans(values: Iterable[Any]) -> bool:
    return not isinstance(values, range) and not {bool, np.bool_}.isdisjoint(map(type, values))
