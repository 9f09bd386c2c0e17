"""The one rule for whether a first row is a header, in a file, a frame or a list of rows.

It gives the signs that a row shows. What follows depends on the source: a file's header is passed
over, while a row that the user has handed in as an edge stays one, with a warning.
"""

import re
from collections.abc import Iterable, Sequence
from enum import Flag, auto
from itertools import combinations

from mvc.formats.column_names import counts_up, named_ends, paired_names
from mvc.formats.text.fields import SAMPLE, kind_of
from mvc.formats.where.cells import GAPS, meaning

LABEL_COLUMNS = ("id", "vertex", "node", "label", "name")
_THINGS = (*LABEL_COLUMNS, "vertices", "iid", "sample", "person", "people", "individual", "item")
_OF_VERTICES = re.compile(rf"({'|'.join(_THINGS)})s?([\W_]?(id|name)s?)?|.+[\W_](id|name)", re.I)


class Sign(Flag):
    """The signs that a row names the columns below it."""

    NEW_WORDS = auto()  # it has no number, and none of its words comes again
    NAMES_ENDS = auto()  # source, target
    PAIRED = auto()  # gene1, gene2, where no label is like gene3
    NAMES_VERTICES = auto()  # id, sample_name
    ABOVE_NUMBERS = auto()  # a word above a column of numbers
    NUMBERED = auto()  # 0, 1 above words, as pandas heads nameless columns


def header_signs(row: Sequence[str], below: Sequence[Sequence[str]]) -> Sign:
    """Return all signs that a row is the header of some rows below it."""
    cells = {cell for each in below for cell in each}
    signs = signs_in_names(row, cells)
    if below and not any(name in cells or meaning(name) is not None for name in row if name):
        signs |= Sign.NEW_WORDS
    for at, name in enumerate(row):
        column = [each[at] for each in below if at < len(each) and each[at].lower() not in GAPS]
        if _OF_VERTICES.fullmatch(name) and not any(map(_OF_VERTICES.fullmatch, column)):
            signs |= Sign.NAMES_VERTICES
        if column and meaning(name) is None and None not in map(meaning, column):
            signs |= Sign.ABOVE_NUMBERS
    ends = {kind_of(cell) for each in below for cell in each[:2]}
    if counts_up(row, [0]) and (ends == {"word"} or (len(row) > 1 and _has_words(below))):
        signs |= Sign.NUMBERED
    return signs


def signs_in_names(row: Sequence[str], labels: Iterable[str]) -> Sign:
    """Return the signs that need only the row, and the labels that occur elsewhere."""
    signs = Sign.NAMES_ENDS if named_ends(row) else Sign(0)
    stems = [it[0][:-1].lower() for it in combinations(row[:SAMPLE], 2) if paired_names(it)]
    if stems := [stem for stem in stems if len(stem) > 1]:
        others = [label.lower() for label in labels]
        if any(not any(stem in label for label in others) for stem in stems):
            signs |= Sign.PAIRED
    return signs


def _has_words(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether some column holds nothing but words."""
    return any(set(map(kind_of, column)) == {"word"} for column in zip(*rows, strict=False))
