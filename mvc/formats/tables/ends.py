"""Choose the two columns of a table that hold an edge's ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from mvc.errors import DIRECTED, InputError, option
from mvc.formats.column_names import (
    ARROW,
    chosen_ends,
    counts_up,
    named_ends,
    names_an_index,
    paired_names,
)
from mvc.formats.where.picking import Where

ROW_NUMBER = re.compile(r"(edge|row|pair|link|line)?[\W_]*(id|no|nr|num|number|idx|#)?\.?", re.I)

_EDGE_DATA = re.compile(r"weights?|cost|length|distance|capacity", re.IGNORECASE)
_MAYBE_DATA = ("w", "key", "data")
_SCORE = re.compile(r"[-+]?[0-9]*[.,][0-9]+([eE][-+]?[0-9]+)?|true|false|\{.*", re.IGNORECASE)
_SCORE_NAME = re.compile(
    r"(.*[\W_])?(score|similarity|prob(ability)?|corr(elation)?|confidence|overlap)", re.IGNORECASE
)
_INTERACTIONS = ("pp", "pd")  # Cytoscape's usual ones
_TELLING = 8  # shared numbers; fewer may well be small counts beside small ids
_WIDEST = 100  # columns among which pairs of names are sought


class Choice(NamedTuple):
    """What the user said of a table: the `columns` of the ends, and which rows are edges."""

    columns: Sequence[str | int] | None = None
    where: Where | None = None


class Ends(NamedTuple):
    """The two columns that hold an edge's ends, and any doubt about that choice.

    `are_named` says that the user or the table has named the `columns` as the ends.
    """

    columns: tuple[int, int]
    are_named: bool = False
    doubt: str | None = None


def choose_ends(
    names: Sequence[str], sample: Sequence[Sequence[str]], choice: Choice, indexed: int = 0
) -> Ends:
    """Choose the two columns that hold an edge's ends.

    `sample` has the first rows. The last `indexed` columns were a DataFrame's named index.
    """
    if choice.columns:
        if columns := chosen_ends(names, choice.columns):
            return Ends(columns, True)
        raise no_such_columns(names, choice.columns)
    if columns := named_ends(names):
        return Ends(columns, True)
    middles = {row[1] if len(row) > 2 else "" for row in sample}
    if middles and all(ARROW.fullmatch(each) or each in _INTERACTIONS for each in middles):
        is_directed = any(it.endswith((">", "\u2192")) and it[0] != "<" for it in middles)
        return Ends((0, 2), True, DIRECTED if is_directed else None)
    width = len(names) or min(map(len, sample), default=0)
    if width < 3:
        return Ends((0, 1))
    guess = _Guess(names or [""] * width, sample, choice.where)
    return guess.with_index(width - indexed) if indexed else guess.among(range(width))


def no_such_columns(names: Sequence[str], columns: Sequence[str | int]) -> InputError:
    shown = ", ".join(name or str(at + 1) for at, name in enumerate(names))
    found = f"there are {shown}" if names else "no header names them"
    return InputError(f"{columns[0]},{columns[1]} are not two columns, by name or number; {found}")


@dataclass
class _Guess:
    """Guesses which columns of a table are the ends.

    The ends are the first two columns that have no other meaning.
    """

    names: Sequence[str]
    sample: Sequence[Sequence[str]]
    where: Where | None

    def among(self, places: Sequence[int]) -> Ends:
        names = self.names
        if len(places) > 2 and any(names) and self._is_index(places[0]):
            places = places[1:]
        if len(places) == 2 or self._are_paired(*places[:2]):
            return Ends((places[0], places[1]))
        left = [at for at in places if not _EDGE_DATA.fullmatch(names[at])]
        left = left if len(left) > 1 else list(places)
        tested = self.where.places(names) if self.where and any(names) else set()
        plain = [at for at in left if not self._is_data(at, left)]
        for fewer in ([it for it in each if it not in tested] for each in (plain, left)):
            if len(fewer) == 2:
                return Ends((fewer[0], fewer[1]))
        left = plain if len(plain) > 1 else left
        scored = {at for at in left if at in tested or _SCORE_NAME.fullmatch(names[at])}
        others = [at for at in left if at not in scored]
        if len(others) > 1:
            left = [at for at in left if at in others or not self._is_score(at, others[0], share=0)]
        if len(left) == 2 or self._are_paired(*left[:2]):
            return Ends((left[0], left[1]))
        return self._doubtful(left)

    def with_index(self, own: int) -> Ends:
        """Choose the ends in a table that has an index.

        The index comes first, unless the other columns are as likely a table of edges.
        """
        whole = self.among([*range(own, len(self.names)), *range(own)])
        if own < 2 or (rest := self.among(range(own))).doubt:
            return whole
        if self._are_paired(*rest.columns) or all(map(self._is_index, range(own, len(self.names)))):
            return rest
        first, second = rest.columns
        has_data = any(_EDGE_DATA.fullmatch(self.names[at]) for at in rest.columns)
        if self._are_paired(*whole.columns) or has_data or self._is_score(second, beside=first):
            return whole
        ends = whole.columns if self._is_clearly_linked(whole.columns, rest.columns) else rest[0]
        return Ends(ends, doubt=self._read_from(ends, f", and {self.names[own]!r} is the index"))

    def _doubtful(self, left: list[int]) -> Ends:
        first, second, third = left[:3]
        pairs = [it for it in combinations(left[:_WIDEST], 2) if it[0] <= second]
        pairs = [it for it in pairs if {first, second} & {*it}]
        pairs = [it for it in pairs if self._are_paired(*it)] or [
            (tail, head) for tail, head in pairs if self._are_paired(head, tail)
        ]
        if len(pairs) > 1:
            shown = " or ".join(f"{self.names[a]},{self.names[b]}" for a, b in pairs[:3])
            cause = f"by their names, {self._shown(first)} and {self._shown(second)} are no edge"
            raise InputError(f"{cause}; choose the ends with {option('columns')}, such as {shown}")
        tails, thirds = self._column(first), self._column(third)
        is_id = counts_up(tails) or bool(
            self.names[first] and ROW_NUMBER.fullmatch(self.names[first])
        )
        is_id = is_id and 1 < len(set(tails)) == len(tails) and self._overlap(second, third) > 0
        if is_id and not any(cell[:1].isdecimal() for cell in thirds):
            pairs = pairs or [(second, third)]
        ends = pairs[0] if pairs else (first, second)
        if is_id and not pairs and counts_up(tails) and self._overlap(second, third) >= 0.5:
            return Ends(ends, doubt=self._read_from(ends, ", though the first may number the rows"))
        return Ends(ends, doubt=self._read_from(ends) if pairs or any(self.names) else None)

    def _read_from(self, ends: tuple[int, int], remark: str = "") -> str:
        first, second = map(self._shown, ends)
        return f"the edges are read from {first} and {second}{remark}; see {option('columns')}"

    def _shown(self, at: int) -> str:
        return repr(self.names[at]) if self.names[at] else f"column {at + 1}"

    def _column(self, at: int) -> list[str]:
        return [row[at] for row in self.sample if at < len(row)]

    def _overlap(self, first: int, second: int) -> float:
        """Return the share of two columns' labels that both have."""
        ours, theirs = set(self._column(first)), set(self._column(second))
        return len(ours & theirs) / max(len(ours | theirs), 1)

    def _are_paired(self, first: int, second: int) -> bool:
        both = [self.names[first], self.names[second]]
        return paired_names(both) or [it.lower() for it in both] in (
            ["u", "v"],
            ["i", "j"],
            ["a", "b"],
        )

    def _is_index(self, at: int) -> bool:
        found = ROW_NUMBER.fullmatch(self.names[at])
        return names_an_index(self.names[at]) or bool(found and found[1] and found[2])

    def _is_clearly_linked(self, ends: tuple[int, int], others: tuple[int, int]) -> bool:
        """Whether two columns share more labels than the `others`, and not by chance."""
        shared = set(self._column(ends[0])) & set(self._column(ends[1]))
        is_telling = len(shared) >= _TELLING or any(not it[:1].isdecimal() for it in shared)
        return is_telling and self._overlap(*ends) > 2 * self._overlap(*others)

    def _is_score(self, at: int, beside: int, share: float = 0.5) -> bool:
        """Tell whether more than a share of a column is fractions, booleans or dicts.

        The column `beside` it must have none.
        """
        ours, theirs = (
            sum(map(bool, map(_SCORE.fullmatch, self._column(it)))) for it in (at, beside)
        )
        return ours > share * len(self.sample) and not theirs

    def _is_data(self, at: int, left: list[int]) -> bool:
        """Tell whether a column holds an edge's data, and not an end.

        Some names may also be an end's, as in `v,w` and `person,key`. The cells decide.
        """
        name = self.names[at].lower()
        if name not in _MAYBE_DATA:
            return False
        other, *later = (it for it in left if it != at)
        if at not in left[:2] or (name == "w" and self.names[other].lower() != "v"):
            return True
        is_passed = later and self._is_clearly_linked((other, later[0]), (other, at))
        return self._is_score(at, beside=other) or bool(is_passed and name != "w")
