"""Signs that a table's rows or ends are not the edges. Files and Python objects share them."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import option
from mvc.graph.columns import counts_up, names_an_index, names_edge_data, paired_names
from mvc.graph.complement import missing_edges
from mvc.graph.core import Graph
from mvc.graph.where.cells import GAPS, TRUTHS, Cells

_ROW_NUMBER = re.compile(r"(edge|row|pair|link|line)?[\W_]*(id|no|nr|num|number|idx|#)?\.?", re.I)
_FRACTION = re.compile(r"[-+]?[0-9]*[.,][0-9]*[1-9][0-9]*([eE][-+]?[0-9]+)?")
_LETTERS = ("uv", "ij", "ab")
_WIDEST = 100  # columns among which pairs of names are sought
_FEWEST_PAIRED = 4  # a triangle with weights is too common a graph to be questioned


def contradicted_ends(
    names: Sequence[str], rows: Sequence[Sequence[str]], ends: tuple[int, int]
) -> str | None:
    """For ends that were assumed in a table with more columns. `rows` are the first ones."""
    width = min(map(len, rows), default=0)
    if width < 3 or max(ends) >= width:
        return None
    names = [*names, *[""] * width][:width]
    columns = [[row[at] for row in rows] for at in range(width)]
    tail, head = ends

    def refusal(cause: str, others: Iterable[tuple[int, int]]) -> str:
        choices = [",".join(names[at] or str(at + 1) for at in pair) for pair in others]
        example = f", such as {' or '.join(choices[:3])}" if choices else ""
        return f"{cause}; choose the edges' ends with {option('columns')}{example}"

    first, second = (repr(names[at]) if names[at] else f"column {at + 1}" for at in ends)
    pairs = [
        pair
        for pair in combinations(range(min(width, _WIDEST)), 2)
        if paired_names(both := [names[at] for at in pair]) or "".join(both).lower() in _LETTERS
    ]
    if ends in pairs:
        return None
    if any(tail in pair or head in pair for pair in pairs):
        return refusal(f"by their names, {first} and {second} are not an edge's two ends", pairs)
    later = [at for at in range(head + 1, width) if not names_edge_data(names[at])]
    tails, heads = columns[tail], columns[head]
    loops = sum(map(str.__eq__, tails, heads))
    if len(rows) > 1 and loops == len(rows):
        return refusal(f"{first} and {second} are the same in every row", pairs)
    for at in later[:1]:
        shares = not set(heads).isdisjoint(columns[at]) and len(set(columns[at])) > 1
        is_id = bool(names[tail] and _ROW_NUMBER.fullmatch(names[tail]))
        are_words = not any(cell[:1].isdecimal() for cell in (*heads, *columns[at]))
        are_foreign = not set(heads) <= set(tails)
        by_name = is_id and (shares or loops or (are_foreign and counts_up(tails)))
        by_content = counts_up(tails) and ((loops and shares) or are_words)
        if len(set(tails)) == len(rows) > 1 and (by_name or by_content):
            return refusal(f"{first} seems to number the rows", [(head, at)])
        thirds = set(columns[at])
        are_linked = 2 * len(thirds.intersection(heads)) > max(len(thirds), len(set(heads)), 4)
        if are_linked and set(tails).isdisjoint(heads):
            cause = f"{second} shares its labels with a later column, and none with {first}"
            return refusal(cause, [(head, at)])
    for at, shown in zip(ends, (first, second), strict=True):
        truths = all(cell.lower() in ("true", "false") for cell in columns[at])
        fractions = 2 * sum(bool(_FRACTION.fullmatch(it)) for it in columns[at]) > len(rows)
        if truths or (fractions and set(tails).isdisjoint(heads)):
            kind = "booleans" if truths else "fractions, such as scores or coordinates"
            return refusal(f"{shown} holds {kind}", pairs)
    return None


def is_complete(graph: Graph) -> bool:
    return graph.vertex_count >= _FEWEST_PAIRED and not missing_edges(graph)


def is_score(cells: Cells) -> bool:
    """Whether a column holds numbers or truth values, and nothing else but gaps."""
    numbers = cells.as_numbers()
    gaps = numbers != numbers
    texts = cells.with_words(lambda word: word.strip().lower() not in GAPS)
    return not gaps.all() and not (gaps & texts).any()


def _is_flag(numbers: Array) -> bool:
    return bool(((numbers == 0) | (numbers == 1) | (numbers != numbers)).all())


def unpicked_rows(
    graph: Graph,
    names: Sequence[str],
    ends: Sequence[int],
    first: Callable[[int], Cells],
    whole: Callable[[int], Cells],
) -> str | None:
    """Return a doubt that every row is an edge. `first` gives the top of a column, at less cost."""
    all_pairs = is_complete(graph)
    scores = []
    for at, name in enumerate(names):
        is_index = at == 0 and (names_an_index(name) or _ROW_NUMBER.fullmatch(name))
        if at in ends or is_index or name == "key" or not is_score(top := first(at)):
            continue
        is_flag = _is_flag(top.as_numbers())
        if not (is_flag or all_pairs) or not is_score(cells := whole(at)):
            continue
        numbers = cells.as_numbers()
        spelled = numbers.dtype == np.uint8 or any(it.lower() in TRUTHS for it in top.words)
        has_gaps = bool((numbers != numbers).any())
        numbers = numbers[numbers == numbers]
        has_false = (numbers.min() == 0 and (numbers.max() or spelled)) or (spelled and has_gaps)
        shown = name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"${at + 1}"
        if is_flag and _is_flag(numbers) and has_false:
            cause = f"every row counts as an edge, even where {shown} is false or 0"
            return f"{cause}; {_advice(f'{shown}==1')}"
        if all_pairs and numbers.min() < numbers.max():
            scores.append(shown)
    if not scores:
        return None
    cause = f"the table lists every pair, so the graph is complete, whatever {scores[-1]} is"
    if len(scores) > 1:
        cause = cause.replace(f"{scores[-1]} is", f"{', '.join(scores[:8])} are")
    return f"{cause}; {_advice(f'{scores[0]}>0.5')}"


def _advice(example: str) -> str:
    return f"pick the rows with {option('where')}, such as '{example}', or all with 'true'"
