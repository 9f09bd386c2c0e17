"""The check of the graph that any reader made: signs that its labels are not what was meant."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any, Literal

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.errors import option
from mvc.formats.headers import signs_in_names
from mvc.formats.labels.sieve import LabelSieve, stem_code
from mvc.graph.core import Graph
from mvc.graph.labels import composed, folded, likenesses

# Whether the source lists its vertices, or has edges whose ends are named so, or only assumed.
Origin = Literal["vertices", "named ends", "assumed ends"]

SPREADSHEET_ERROR = r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)"
_GAP = r"na|n/a|n\.a\.|<na>|nan|nat|null|\(null\)|none|\\n|missing|undefined|[-.?]|"
_NAMES = ("Na", "Nan", "Nat")  # sodium, and people
_TOTAL = r"(?:grand |sub)?totals?(?:[ :].*)?|sum:?|summe|gesamt|count:"
_RULE = r"[-=_:+|*~ \u2013\u2014\u2500-\u257f]{2,}|\.{2,}"
_NOTABLE = re.compile(
    rf"{_GAP}|{_TOTAL}|{_RULE}|{SPREADSHEET_ERROR.lower()}|true|false|(source|src|from|start).*"
)
# How each of those starts.
_STEMS = "na nan nat null none n missing undefined grand sub total sum gesamt count ref value name "
_STEMS += "div num true false source src from start - \u2013 \u2014 \u2500 \u2501 \u2550"
_STEM_CODES = np.array(sorted(map(stem_code, _STEMS.split())), np.uint32)
_PAIRS = re.compile(r"[\[{]\s*[\[{(<].*[\]})>]\s*,")
_FIXED_BLANK = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_REMARK = re.compile(r".*(: |:$|\d[-/.]\d\d?[-/.]\d)|\S+ \S+ \S|\(?\d+ [a-z]")
_NAME = re.compile(r"(?:(?:[^\W\da-z_][\w.'-]*|d[aeio]s?|del|l[ae]|v[ao]n|of|am|upon)(?: |$))+")
_STRAY_ROWS = 3  # untuned: more rows than this are a part of the table
_RARE = 20  # untuned: one label in so many stands out, however many edges it has
_LISTED = f"if it is a vertex, list them all with {option('vertices')}"


def find_doubts(
    graph: Graph,
    origin: Origin,
    line_of: Callable[[Hashable], int | None] = lambda _: None,
    *,
    headless: bool = False,
) -> list[str]:
    """Return a warning for each sign in the labels that the graph was misread.

    Whole numbers as labels cost one look at their types.
    `headless` says that the user has ruled out a header.
    """
    labels = graph.stored_labels
    if not isinstance(labels, tuple) or (kinds := set(map(type, labels))) <= {
        int,
        tuple,
        np.int64,
        np.int32,
    }:
        return []
    return _LabelCheck(graph, labels, kinds, origin, line_of, headless).messages()


def find_doubts_of_lone(graph: Graph) -> list[str]:
    """Return warnings about listed vertices without edges, which may be stray rows."""
    lone = graph.degrees == 0
    lone[graph.loops] = False
    words = [label for label in graph.labels_of(lone) if isinstance(label, str)]
    for word in words:
        if cause := _why_no_vertex(word):
            return [f"{word[:40]!r} {cause}, but is in the list of vertices, and counts as one"]
    return []


def doubt_skipped_ids(graph: Graph) -> str | None:
    """Return a warning if an edge index leaves out some of the numbers from 0 to its highest."""
    labels: Any = graph.labels
    if not (labels and all(type(it) in (int, float) for it in labels) and min(labels) >= 0):
        return None
    if (count := int(max(labels)) + 1) == len(labels):
        return None
    return (
        f"{count - len(labels)} of the numbers from 0 to {count - 1} are in no edge, so an "
        f"independent set lacks them; name all vertices with {option('vertices')}"
    )


def _why_no_vertex(word: str) -> str | None:
    plain = word.strip().casefold()
    if re.fullmatch(_GAP, plain) and word not in _NAMES:
        return "looks like a missing value"
    if re.fullmatch(SPREADSHEET_ERROR, word.upper()):
        return "looks like a spreadsheet's error"
    if re.fullmatch(_RULE, plain):
        return "looks like a table's rule"
    return "looks like a row of totals" if re.fullmatch(_TOTAL, plain) else None


def ends_apart(graph: Graph) -> Longs:
    """Return the ends of the edges that touch no other."""
    is_leaf = graph.degrees == 1
    leaves = np.flatnonzero(is_leaf)
    return leaves.compress(is_leaf[graph.targets[graph.offsets[leaves]]])


def doubt_of_lone_first_edge(
    graph: Graph, rows: Sequence[Sequence[Any]], from_file: bool
) -> str | None:
    """Return a warning if the first of some rows is an edge on its own, as a header would be.

    Rows that are known to come `from_file` need less to be doubted.
    """
    if len(rows) < 3 or not all(isinstance(cell, str) for cell in rows[0]):
        return None
    first, apart = list(rows[0]), ends_apart(graph).tolist()
    if apart[:2] != [0, 1] or len(apart) == graph.vertex_count:
        return None
    if signs_in_names(first, map(str, graph.labels[2:])):  # the check of the labels says so
        return None
    is_doubtful = from_file or (len(apart) == 2 and len(rows) > 4)
    return (
        f"the first row, {first!r:.60}, may be a header, but is read as an edge"
        if is_doubtful
        else None
    )


def is_balanced(words: str) -> bool:
    return all(
        words.count(opening) == words.count(closing) for opening, closing in ("()", "[]", "{}")
    )


def _is_fraction(label: Any) -> bool:
    if isinstance(label, str):
        keys = likenesses(label)
        return all(isinstance(key, Decimal) and key != key.to_integral_value() for key in keys)
    return isinstance(label, float | np.floating) and not float(label).is_integer()


@dataclass
class _LabelCheck:
    graph: Graph
    labels: tuple[Any, ...]
    kinds: set[type]
    origin: Origin
    line_of: Callable[[Hashable], int | None]
    headless: bool

    def __post_init__(self) -> None:
        self.words: Sequence[str] = self.labels
        self.others: list[Any] = []
        if self.kinds != {str}:
            self.words = [label for label in self.labels if isinstance(label, str)]
            self.others = [label for label in self.labels if not isinstance(label, str)]
        self.sieve = sieve = LabelSieve(self.words)
        self.digits = sieve.digits()
        self.spelled = [
            it for it in sieve.other_numbers() if not isinstance(likenesses(it)[0], str)
        ]
        stemmed = sieve.with_stems(_STEM_CODES)
        self.notable = [word for word in stemmed if _NOTABLE.fullmatch(folded(word).strip())]
        # Each costs a search among the labels, so those that surely give a message come first.
        self.notable = sorted(self.notable, key=lambda word: not _why_no_vertex(word))[:20]

    def messages(self) -> list[str]:
        signs = [self._twins(), self._header(), self._notable(), self._brackets(), self._joined()]
        if self.origin != "vertices":
            signs += [
                self._truths(),
                self._fractions(),
                self._strays(),
                self._remarks(),
                self._whole_edges(),
            ]
        messages: list[str] = []
        blamed: set[Any] = set()
        for sign in signs:
            for labels, message in sign:
                if blamed.isdisjoint(labels) and len(messages) < 5:
                    messages.append(message)
                    blamed.update(labels)
        return messages

    def _shown(self, label: Any) -> str:
        line = self.line_of(label)
        return f"{label!r:.60}" + (f" (line {line})" if line else "")

    def _around(self, label: Any) -> list[Any]:
        neighbours = self.graph.neighbors(self.labels.index(label))
        return [self.labels[vertex] for vertex in neighbours]

    def _twins(self) -> Iterator[tuple[list[Any], str]]:
        words = self.sieve.alike() + self.spelled
        words += self.digits if self.others or self.spelled else []
        first_of = {label: label for label in self.others} if words else {}
        twins = []
        for word in dict.fromkeys(words):
            firsts = [first_of.setdefault(key, word) for key in likenesses(word)]
            twins += [(first, word) for first in firsts if first is not word][:1]
        if not twins:
            return
        first, second = twins[0]
        shown = f"{first!r:.60} and {second!r:.60}"
        if not isinstance(first, str):
            cause = "one number in two types or spellings"
        elif composed(first) == composed(second):
            shown, cause = f"{first!a:.60} and {second!a:.60}", "two Unicode spellings of one label"
        elif first.casefold() == second.casefold():
            cause = "the same but for letter case"
        else:
            cause = "nearly the same"
        more = f", as are {len(twins) - 1} more such pairs" if len(twins) > 1 else ""
        yield (
            [label for pair in twins for label in pair],
            f"{shown} are {cause}, and are read as two vertices{more}; if they are one, spell "
            f"them alike, and if not, list all vertices with {option('vertices')}",
        )

    def _header(self) -> Iterator[tuple[list[Any], str]]:
        """Find an edge on its own, between the names of two columns."""
        if self.headless:
            return
        firsts = [label for label in self.labels[:1] if isinstance(label, str)]
        for word in (*firsts, *self.notable):
            others = self._around(word)
            if len(others) != 1 or not isinstance(others[0], str):
                continue
            pair = [word, others[0]]
            if self._around(others[0]) != [word] or len(self.labels) == 2:
                continue
            if signs_in_names(pair, (it for it in self.words if it not in pair)):
                cause = f"{self._shown(word)} and {others[0]!r} look like a header"
                yield pair, f"{cause}, but are read as an edge; leave that row out"

    def _notable(self) -> Iterator[tuple[list[Any], str]]:
        for word in self.notable:
            if not (cause := _why_no_vertex(word)) or self._is_code(word):
                continue
            others = self._around(word)
            # Among words, `total` is one like any other. A sum has one row, or fills a margin.
            if "totals" in cause and len(others) > 1 and word != self.labels[-1]:
                continue
            remedy = "remove it"
            if "missing" in cause:
                remedy = f"remove such rows, and name lone vertices with {option('vertices')}"
            message = f"{self._shown(word)} {cause}, but is read as a vertex; {remedy}"
            blamed = [word, *others] if len(others) == 1 and "totals" in cause else [word]
            yield blamed, message if "missing" in cause else f"{message}, or {_LISTED}"

    def _is_code(self, word: str) -> bool:
        """Tell whether a word for a gap is really a code, as NAN is among airports."""
        alike = [it.isalpha() and it.isupper() and len(it) == len(word) for it in self.words[:200]]
        return word.isalpha() and word.isupper() and sum(alike) > max(2, 0.8 * len(alike))

    def _brackets(self) -> Iterator[tuple[list[Any], str]]:
        for word in self.sieve.bracketed():
            angle = word.startswith("<") != word.endswith(">") and word.strip("<>").isalnum()
            if len(word) > 1 and (angle or _PAIRS.match(word) or not is_balanced(word)):
                cause = f"{self._shown(word)} has a stray bracket, so a field may be cut in two"
                yield (
                    list(self.words),
                    f"{cause}; write each edge as two plain labels, or {_LISTED}",
                )
                return

    def _joined(self) -> Iterator[tuple[list[Any], str]]:
        """Find labels that hold a blank that does not break, as web pages have."""
        if self.sieve.is_ascii or not _FIXED_BLANK.search("".join(self.words)):
            return
        known = set(map(str, self.labels))
        for word in self.words:
            first, *rest = _FIXED_BLANK.split(word)
            if rest and first in known and rest[-1] in known:
                cause = (
                    f"{self._shown(word)} is read as one label, since its blank is a special one"
                )
                yield [word], f"{cause}; part labels with a plain blank, or {_LISTED}"
                return

    def _truths(self) -> Iterator[tuple[list[Any], str]]:
        truths: list[Any] = [word for word in self.notable if word.lower() in ("true", "false")]
        if sum(len(self._around(word)) for word in truths) < self.graph.edge_count:
            truths = [word for word in truths if not word.islower()]  # `true` is also a word
        if not self.kinds.isdisjoint((bool, np.bool_)):
            truths = [label for label in self.others if isinstance(label, bool | np.bool_)]
        for label in truths[:1]:
            cause = f"the boolean {self._shown(label)} is read as a vertex"
            advice = f"a matrix must be square, and {option('columns')} chooses a table's ends"
            yield truths, f"{cause}; {advice}"

    def _fractions(self) -> Iterator[tuple[list[Any], str]]:
        floats = [] if self.kinds <= {str, int} else self.others
        fractions = list(filter(_is_fraction, (*floats, *self.spelled)))
        if fractions and (self.origin == "assumed ends" or 4 * len(fractions) < len(self.labels)):
            cause = f"the fraction {self._shown(fractions[0])} is read as a vertex"
            advice = f"choose a table's ends with {option('columns')}, or {_LISTED}"
            yield fractions, f"{cause}, though it may be a coordinate or a weight; {advice}"
        for label in [it for it in floats if isinstance(it, float) and abs(it) >= 2**53][:1]:
            cause = f"the label {label!r} is a float so large that ids may have lost digits"
            yield [label], f"{cause} and merged; keep the ids as whole numbers or as text"

    def _strays(self) -> Iterator[tuple[list[Any], str]]:
        """Find a few words among numbers, or numbers among words."""
        numbers = [*self.others, *self.digits, *self.spelled]
        few, kind, rest = numbers, "a number", "words"
        if 2 * len(numbers) >= len(self.labels):
            numeric = {*self.digits, *self.spelled} if len(numbers) < len(self.labels) else None
            few = [it for it in self.words if it not in numeric] if numeric is not None else []
            kind, rest = "a word", "numbers"
        is_few = 0 < len(few) <= min(2 * _STRAY_ROWS, len(self.labels) / 2.5)
        is_few = is_few and all(len(self._around(it)) < 2 for it in few)
        if tuple not in self.kinds and (is_few or 0 < _RARE * len(few) <= len(self.labels)):
            cause = f"{self._shown(few[0])} is {kind} among {rest}, and is read as a vertex too"
            yield few, f"{cause}; remove a header or a stray row, or {_LISTED}"

    def _remarks(self) -> Iterator[tuple[list[Any], str]]:
        """Find an edge on its own, with a label like a sentence or a date where no other is."""
        apart = self.graph.labels_of(ends_apart(self.graph)[-200:])
        remarks = [word for word in apart if isinstance(word, str) and _REMARK.match(word)]
        remarks = [word for word in remarks if not _NAME.fullmatch(word)]  # as Salt Lake City
        # Among names of two words, one of three is a name too.
        if any(" " in word for word in set(self.words[:200]) - set(apart)):
            remarks = [word for word in remarks if re.search(r"[:\d]", word)]
        if remarks and len(apart) < len(self.labels):
            others = islice(filter(_REMARK.match, self.words), len(remarks), None)
            if next(others, None) is None:
                cause = f"{self._shown(remarks[0])} looks like a remark, but is read as a vertex"
                yield remarks, f"{cause}; remove its row, or {_LISTED}"

    def _whole_edges(self) -> Iterator[tuple[list[Any], str]]:
        """Find labels that are whole edges, as in `1-2 2-3` or `a-b 5`."""
        if len(self.words) < 3 or "-" not in self.words[0]:
            return
        pairs = [word.split("-") for word in self.words[:200]]
        if any(len(pair) != 2 or not all(pair) for pair in pairs):
            return
        tails, heads = map(set, zip(*pairs, strict=True))
        is_word = np.array([isinstance(label, str) for label in self.labels])
        if tails & heads and self.graph.degrees[is_word].max() < 2:
            cause = f"{self._shown(self.words[0])} looks like an edge, but is read as a vertex"
            yield list(self.labels), f"{cause}; write one edge a row, with its ends in two columns"
