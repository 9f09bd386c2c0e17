"""Labels: their spellings, the list of all vertices, and hints when one is not found."""

import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.errors import InputError, option
from mvc.graph.core import Graph, Labels, from_edges

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff")) | {0xA0: " "}
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(?:[,.' ][0-9]{3})+")


class AttributedLabels(tuple[Hashable, ...]):
    """Labels, with the vertices' other `attributes`, by which a user may know them instead."""

    attributes: Mapping[str, Sequence[Any]]

    @staticmethod
    def of(labels: Iterable[Hashable], attributes: Mapping[str, Sequence[Any]]) -> Labels:
        made = AttributedLabels(labels)
        made.attributes = attributes
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


def unwrapped(labels: Iterable[Any]) -> list[Any]:
    """Return the labels, with each tensor or array of one number replaced by that number.

    A tensor hashes by identity, so two that both hold 3 would be two vertices.
    """
    listed = list(labels)
    return list(map(_unwrap, listed)) if has_tensors(listed) else listed


def has_tensors(labels: Collection[Any]) -> bool:
    """Tell whether any label is a tensor or an array, or a tuple that holds one."""
    kinds = set(map(type, labels))
    if any(issubclass(kind, tuple) for kind in kinds):
        parts = [part for label in labels if isinstance(label, tuple) for part in label]
        if has_tensors(parts):
            return True
    return any(map(_is_tensor_type, kinds))


def _is_tensor_type(kind: type) -> bool:
    return hasattr(kind, "detach") or issubclass(kind, np.ndarray)


def _unwrap(label: Any) -> Any:
    if type(label) is tuple:
        return tuple(map(_unwrap, label))
    if not _is_tensor_type(type(label)) or not hasattr(label, "shape"):
        return label
    if math.prod(label.shape) != 1:
        raise InputError(f"a tensor or array of the shape {tuple(label.shape)} is no label")
    return label.item()


def are_plain_numbers(labels: Iterable[Hashable]) -> bool:
    """Tell whether all labels are whole numbers that can stand in a variable's name."""
    return all(isinstance(label, int) and 0 <= label < 10**18 for label in labels)


def rise(labels: Sequence[Any]) -> bool:
    """Tell whether the labels are in rising order, which a user can be expected to know."""
    try:
        return isinstance(labels, range) or all(a < b for a, b in itertools.pairwise(labels))
    except TypeError:
        return False


def doubt_of_order(noun: str, labels: Sequence[Hashable]) -> str:
    """Return the warning for values that go to the vertices in an order that is not evident."""
    order = ", ".join(map(repr, labels[:5])) + (", ..." if len(labels) > 5 else "")
    return f"the {noun} go to the vertices in the order {order}"


def composed(text: str) -> str:
    """Return one of the Unicode spellings that look the same."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE))


def folded(text: str) -> str:
    """Drop the differences of letter case and width."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", composed(text))).casefold()


def likenesses(label: Hashable) -> list[Hashable]:
    """Return a label's simplified forms.

    Two labels that share one of these are probably meant as one.
    """
    if not isinstance(label, str):
        return [label]
    word = " ".join(folded(label).split())
    if len(word) > 2 and word[0] == word[-1] in "'\"":
        word = word[1:-1]
    word = word.rstrip(" .,;:").lstrip(" ,;:") or word
    if word.isdecimal() and len(word) < 100:
        return [int(word)]
    numbers: list[Hashable] = [Decimal(word)] if _NUMBER.fullmatch(word) else []
    if re.fullmatch(r"-?[0-9]+,00?", word):
        numbers.append(Decimal(word.replace(",", ".")))
    if _GROUPED.fullmatch(word):
        numbers.append(Decimal(re.sub(r"[,.' ]", "", word)))
    return numbers or [word]


def hint(unknown_labels: Iterable[Any], labels: Iterable[Hashable]) -> str:
    """Return the end of a message about labels that are not among the `labels`."""
    unknown_labels = list(unknown_labels)[:20]
    words = set(map(str, unknown_labels))
    for name, values in sorted(getattr(labels, "attributes", {}).items()):
        found = [value for value in values if isinstance(value, str) and value in words]
        if found:
            remedy = f"--label-name {name} (in Python, label_name={name!r}) makes those the labels"
            return f"; the vertices' attribute {name!r} has {found[0]!r}, and {remedy}"
    wanted = {key: each for each in unknown_labels for key in likenesses(each)}
    for label in labels:
        for key in likenesses(label):
            if key in wanted and wanted[key] != label:
                return f"; is {wanted[key]!r} meant as {label!r}?"
    return ""


def labels_from(name: str, values: Sequence[Any] | None) -> tuple[Hashable, ...]:
    """Check that a vertex attribute tells all vertices apart."""
    if values is None or (values and all(value is None for value in values)):
        raise InputError(f"the vertices have no attribute {name!r} to take their labels from")
    seen: set[Any] = set()
    for value in values:
        if not isinstance(value, str | Real | tuple) or value != value:
            raise InputError(f"a vertex's {name} is {value!r:.60}, which cannot be its label")
        if value in seen:
            raise InputError(f"two vertices have the {name} {value!r}, so it cannot be their label")
        seen.add(value)
    return tuple(values)


def listed_labels(vertices: Any, graph: Graph) -> list[Hashable]:
    """Take any iterable. Of a Series or DataFrame, take the column or index that fits the graph."""
    if hasattr(vertices, "iloc"):
        frame = vertices.to_frame() if vertices.ndim == 1 else vertices
        choices = [frame.iloc[:, at].tolist() for at in range(frame.shape[1])]
        # An index that is not pandas's own numbering was chosen to name the rows.
        counted = frame.index.tolist() == list(range(len(frame))) and frame.index.name is None
        choices.insert(len(choices) if counted else 0, frame.index.tolist())
        known = set(graph.labels)
        vertices = max(choices, key=lambda column: len(known.intersection(_hashable(column))))
    elif isinstance(vertices, np.ndarray):
        vertices = vertices.tolist()
    if isinstance(vertices, bytes) or not isinstance(vertices, Iterable):
        raise InputError(
            f"vertices= takes labels or a file, such as range(5), not {vertices!r:.60}"
        )
    labels = unwrapped(vertices)
    try:
        if len(_hashable(labels)) < len(labels) or any(it is None or it != it for it in labels):
            raise TypeError
    except TypeError:
        raise InputError("vertices= takes hashable labels, without None or NaN") from None
    return labels


def _hashable(values: list[Any]) -> list[Hashable]:
    return [value for value in values if isinstance(value, Hashable)]


def with_vertices(graph: Graph, labels: Iterable[Hashable]) -> tuple[Graph, Longs]:
    """Return the graph on these vertices, in their order, and the new place of each old one."""
    place = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    try:
        places = np.fromiter(map(place.__getitem__, graph.labels), np.int64, graph.vertex_count)
    except KeyError:
        lacking = [label for label in graph.labels if label not in place]
        others = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
        advice = hint(lacking, place) or hint(place, graph.labels)
        raise InputError(
            f"{option('vertices')} must name every vertex, but lacks {lacking[0]!r}{others}{advice}"
        ) from None
    return spread(graph, places, tuple(place)), places


def spread(graph: Graph, places: Longs, labels: Sequence[Hashable]) -> Graph:
    """Move each vertex to its place among the `labels`. The other places get no edges."""
    numbers = places.astype(np.uint32)
    if (places[1:] < places[:-1]).any():
        tails, heads = (numbers[np.concatenate((it, graph.loops))] for it in graph.edge_ends())
        return from_edges(len(labels), tails, heads, labels)
    degrees = np.zeros(len(labels) + 1, np.int64)
    degrees[places + 1] = graph.degrees
    return Graph(np.cumsum(degrees), numbers[graph.targets], numbers[graph.loops], labels)


def spread_values(values: Sequence[Any] | Any, places: Longs, count: int) -> list[Any]:
    """Move a value for each vertex as `spread` does. The other places get None."""
    moved = [None] * count
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    for place, value in zip(places.tolist(), listed, strict=True):
        moved[place] = value
    return moved
