"""One line of ML4CO-Kit's text: `u v u v ... [weights w w ...] label 0 1 ...`, with ids from 0."""

import re
from collections.abc import Hashable

import numpy as np

from mvc.formats.parsed import Parsed
from mvc.formats.text.decoded import Text
from mvc.graph.core import from_ends

_DIGITS = b"0123456789 \t"
_MARKS = re.compile(rb"(?:\s+[01](?:\.0*+)?+(?!\S))*+\s*")


def labelled_vertices(line: bytes) -> list[Hashable] | None:
    """Return the vertices that a line's label chooses, or None if it has no readable label."""
    _, word, marks = line.rpartition(b"label")
    if not (word and _MARKS.fullmatch(marks)):
        return None
    return [vertex for vertex, mark in enumerate(marks.split()) if mark.startswith(b"1")]


def read_ml4co(text: Text) -> Parsed:
    line = text.data[text.start :]
    rest, word, marks = line.rpartition(b"label")
    if not word:
        raise text.error("the word `label` is missing, so the line is cut short or damaged", 0)
    if labelled_vertices(line) is None:
        raise text.error("after `label` comes a 0 or a 1 for each vertex, and nothing else", 0)
    count, (ids, has_weights, weights) = len(marks.split()), rest.partition(b"weights")
    words = ids.split()
    if ids.translate(None, _DIGITS) or max(map(len, words), default=0) > 18:
        odd = next(word for word in [*words, ids] if not word.isdigit() or len(word) > 18)
        raise text.error(f"{odd.decode()[:40]!r} is no vertex", 0)
    text.check_size(count, len(words) // 4)
    if len(words) % 2:
        raise text.error("an edge lacks its second end", 0)
    ends = np.array(words, np.int64)
    if ends.max(initial=-1) >= count:
        raise text.error(f"vertex {ends.max()} has no label; is the line cut short?", 0)
    if has_weights and len(weights.split()) != count:
        raise text.error(f"there are {len(weights.split())} weights for {count} labels", 0)
    graph = from_ends(count, ends, 0, None)
    if len(graph.loops) == count:  # its files for cliques have these, and they mean nothing
        graph = graph.without_loops()
    return Parsed(graph, {"weight": weights.decode().split()} if has_weights else {})
