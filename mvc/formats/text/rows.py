"""A text's rows as arrays, with errors that name the line."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property

import numpy as np

from mvc.compiled.arrays import Longs, Mask
from mvc.errors import InputError
from mvc.formats.text.decoded import Text
from mvc.formats.text.scanner import (
    ALWAYS,
    BEFORE_BLANK,
    BLANK,
    DELIMITER,
    LINE_END,
    MISSING,
    Scanner,
    count_lines,
    scan,
)
from mvc.formats.text.words import new_table, spell
from mvc.formats.where.cells import Cells, is_long
from mvc.formats.where.picking import ScoreTable

_ROWS_AT_ONCE = 1 << 20  # between two looks at Ctrl-C
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE_NUMBER = re.compile(r"\s*\+?([0-9]{1,18})(\.0*)?\s*")
_WITH_EXPONENT = re.compile(r"-?[0-9]([.,][0-9]{1,18})?[eE]\+(0?[0-9]|1[0-4])")
NO_VALUES = "its edges have no values that --where could test"


@dataclass(frozen=True)
class Layout:
    """How a text's rows are split into fields: at the `delimiter`, or at any run of `blanks`."""

    delimiter: str | None = None
    blanks: str = " \t"
    comments: str = "#%"
    comments_need_blank: bool = False


NUMBERS = Layout(blanks=" \t,;")


def typed_label(word: str) -> Hashable:
    """Return a label as a number if that prints as it was typed, and else as text."""
    return int(word) if _PLAIN_NUMBER.fullmatch(word) else word


def whole_number(word: str) -> int | None:
    """Return the id that R, a spreadsheet or `numpy.savetxt` writes with an exponent."""
    if not _WITH_EXPONENT.fullmatch(word):
        return None
    number = Decimal(word.replace(",", "."))
    return int(number) if number == int(number) else None


def split_numbers(line: str) -> list[str]:
    return re.findall(r'[^\s,;"]+', line)


def _vertex_number(word: str) -> int:
    plain = _WHOLE_NUMBER.fullmatch(word)
    number = int(plain[1]) if plain else whole_number(word)
    return -1 if number is None else number


class Rows:
    """The fields of a text's rows, as arrays of numbers.

    `values` has a row for each row and a column for each of `columns`; without those it is flat.
    See `mvc.formats.text.scanner` for how a value stands for a field, and for `letters`. With
    `as_reals`, they are those of one column, as `mvc.formats.text.reals` says.
    """

    def __init__(
        self,
        text: Text,
        start: int,
        layout: Layout,
        columns: Sequence[int] = (),
        zero_test: int = -1,
        lettered: bool = False,
        as_reals: bool = False,
    ) -> None:
        self._text, self._start, self._layout = text, start, layout
        self._columns, self._zero_test, self._lettered = columns, zero_test, lettered
        self._word_room, self._as_reals = 1 << 10, as_reals
        scanner = self._scan(1 << 62)
        if scanner.open_quote:
            cause = "a quote is not closed where its field ends"
            cause += "" if text.data.endswith(b"\n") else "; is the file cut short?"
            raise text.error(cause, scanner.row_start)
        self.widths = scanner.widths[: scanner.row_count]
        self.letters = scanner.letters[: scanner.row_count]
        self.values = scanner.values[: scanner.value_count]
        if columns:
            self.values = self.values.reshape(-1, len(columns))
        self.words, self.words_were_trimmed = spell(scanner.words)
        self._initials = scanner.data[scanner.words.spans[: len(self.words), 0]]

    def __len__(self) -> int:
        return len(self.widths)

    def _scan(self, most_rows: int) -> Scanner:
        while True:
            scanner = self._new_scanner()
            while scanner.position < len(scanner.data) and scanner.row_count < most_rows:
                quota = min(most_rows, scanner.row_count + _ROWS_AT_ONCE)
                self._advance(scanner, quota)
                if scanner.open_quote or scanner.words.count == self._word_room:
                    break
            if scanner.words.count < self._word_room:
                return scanner
            self._word_room *= 16

    def _advance(self, scanner: Scanner, quota: int) -> None:
        delimiter = self._layout.delimiter
        if self._as_reals:
            from mvc.formats.text.reals import scan_reals

            reals = scanner.values.view(np.float64)
            scan_reals(scanner, reals, ord(delimiter or " "), self._is_plain, quota)
        else:
            scan(scanner, delimiter is None, quota)

    @cached_property
    def _is_plain(self) -> bool:
        marks = '"' + self._layout.blanks.replace(" ", "").replace("\t", "")
        return all(self._text.data.find(mark.encode(), self._start) < 0 for mark in marks)

    def _new_scanner(self) -> Scanner:
        data, layout = np.frombuffer(self._text.data, np.uint8), self._layout
        kinds, comments = np.zeros((2, 256), np.uint8)
        kinds[list(f"{layout.blanks}\r".encode())] = BLANK
        kinds[list((layout.delimiter or "").encode())] = DELIMITER
        kinds[ord("\n")] = LINE_END
        comments[list(layout.comments.encode())] = (
            BEFORE_BLANK if layout.comments_need_blank else ALWAYS
        )
        most_rows = count_lines(data)
        return Scanner(
            data=data,
            kinds=kinds,
            comments=comments,
            wanted=np.array(self._columns, np.int64),
            values=np.empty(most_rows * len(self._columns) or len(data) // 2 + 1, np.int64),
            widths=np.empty(most_rows, np.int32),
            letters=np.empty(most_rows if self._lettered else 0, np.uint8),
            words=new_table(data, self._word_room),
            position=self._start,
            zero_test_column=self._zero_test,
        )

    def position(self, row: int) -> int:
        return self._scan(row + 1).row_start

    def error(self, row: int, cause: str) -> InputError:
        return self._text.error(cause, self.position(int(row)))

    def field(self, value: int) -> str:
        return "" if value == MISSING else str(value) if value >= 0 else self.words[-1 - value]

    def whole_numbers(self, values: Longs, row_of: Callable[[int], int] = int) -> Longs:
        """Check that fields are whole numbers. `row_of` says in which row each is."""
        if not len(values) or values.min() >= 0:
            return values
        meanings = np.array([*map(_vertex_number, self.words), -1])
        place = np.where(values == MISSING, len(self.words), -1 - np.minimum(values, -1))
        numbers: Longs = np.where(values >= 0, values, meanings[place])
        for index in np.flatnonzero(numbers < 0)[:1].tolist():
            word = self.field(values[index])
            cause = f"{word[:40]!r} is not a vertex number" if word else "a vertex is missing"
            raise self.error(row_of(index), cause)
        return numbers

    def cells(self, column: int, as_spelled: bool = False) -> Cells:
        """Read one more column of the same rows. Only `as_spelled` are fractions kept as words."""
        rows = Rows(self._text, self._start, self._layout, (column,), as_reals=not as_spelled)
        values = rows.values.ravel()
        if as_spelled:
            return rows.as_cells(values)
        numbers = values.view(np.float64)
        codes = np.where(numbers == numbers, -1, ~values) if rows.words else None
        numbers[values == MISSING] = np.nan
        return Cells(numbers, rows.words, codes)

    def as_cells(self, values: Longs) -> Cells:
        if values.min(initial=0) >= 0:
            return Cells(values)
        if is_long(int(values.max())):
            return Cells.of(self.fields(values))
        is_word = (values < 0) & (values != MISSING)
        is_used = np.zeros(len(self.words) + 1, np.bool_)
        is_used[~values[is_word]] = True
        codes = np.full(len(values), -1)
        codes[is_word] = (np.cumsum(is_used) - 1)[~values[is_word]]
        words = [self.words[at] for at in np.flatnonzero(is_used).tolist()]
        return Cells(np.where(values >= 0, values, np.nan), words, codes)

    def words_from(self, initials: bytes) -> list[str]:
        """Return the words that start with one of these bytes."""
        places = np.flatnonzero(np.isin(self._initials, list(initials)))
        return [self.words[at] for at in places.tolist()]

    def line_of(self, label: Hashable) -> int | None:
        if not isinstance(label, int) and label not in self.words:
            return None
        value = label if isinstance(label, int) else ~self.words.index(str(label))
        found = np.flatnonzero((self.values == value).any(axis=1))
        return self._text.line_number(self.position(int(found[0]))) if len(found) else None

    def fields(self, values: Longs) -> Longs | list[str | None]:
        """Return plain numbers as they are, and any other column as text."""
        if not len(values) or values.min() >= 0:
            return values.copy()
        return [self.field(value) or None for value in values.tolist()]


def picked_rows(
    text: Text, rows: Rows, names: Sequence[str], value_at: int, skipped: int = 0
) -> Mask:
    """Return which rows meet the condition, but for the first `skipped`."""
    assert text.where

    @cache
    def cells(at: int, as_spelled: bool) -> Cells:
        return rows.cells(at, as_spelled).of_rows(slice(skipped, None))

    def error(row: int, cause: str) -> InputError:
        return rows.error(row + skipped, cause)

    count = len(rows) - skipped
    return text.where.pick(ScoreTable(names, count, cells, value_at, text.warn, error))


def picked_values(text: Text, values: Cells) -> Mask:
    """Return which edges meet the condition, in a format that gives each one value."""
    assert text.where
    if len(values.numbers) and not values.words and np.isnan(values.numbers).all():
        raise text.error(NO_VALUES)

    def error(_: int, cause: str) -> InputError:
        return text.error(cause)

    count = len(values.numbers)
    return text.where.pick(ScoreTable([""], count, lambda *_: values, 0, text.warn, error))
