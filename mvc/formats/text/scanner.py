"""The compiled loop that splits text into rows and fields.

A field becomes its number if it is a plain one (digits, no leading zero). Any other is a word,
which is stored once and becomes -1 minus its place among the words.
"""

import numpy as np

from mvc.compiled.arrays import Bytes, Ints, Longs
from mvc.compiled.bits import eight_bytes, lowest_bit
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.formats.text.words import QUOTE, WordTable, look_up_all, look_up_later

MISSING = np.iinfo(np.int64).min
# What a byte can be.
PLAIN, BLANK, DELIMITER, LINE_END = range(4)
# Where a line that starts with some byte is a comment.
NEVER, BEFORE_BLANK, ALWAYS = range(3)
_MOST_DIGITS = 18
_ZEROS, _PAST_NINE, _TOP_BITS = (
    np.uint64(byte * 0x0101010101010101) for byte in (0x30, 0x76, 0x80)
)


class Scanner(State):
    """The state of the compiled loop that splits text into fields.

    `wanted` lists the columns to keep; if it is empty, all fields and blank rows are kept.
    """

    data: Bytes
    kinds: Bytes
    comments: Bytes
    wanted: Longs
    values: Longs
    widths: Ints
    letters: Bytes  # if not empty, takes each row's first field, or 0 if that is not one byte
    words: WordTable
    position: int
    zero_test_column: int  # this column only says whether its number is other than zero
    row_count: int = 0
    value_count: int = 0
    row_start: int = 0
    open_quote: int = 0


@step
def kind_at(scanner: Scanner, position: int) -> int:
    if position >= len(scanner.data):
        return LINE_END
    return int(scanner.kinds[scanner.data[np.uint64(position)]])


@step
def skip_blanks(scanner: Scanner, position: int) -> int:
    while kind_at(scanner, position) == BLANK:
        position += 1
    return position


@step
def _store(scanner: Scanner, start: int, end: int, index: int) -> None:
    number, is_number = 0, end - start <= _MOST_DIGITS
    for position in range(start, end):
        digit = scanner.data[np.uint64(position)] - ord("0")
        is_number &= (digit >= 0) & (digit <= 9)
        number = 10 * number + digit
    if is_number and (end - start == 1 or scanner.data[start] != ord("0")):
        scanner.values[np.uint64(index)] = number
    else:
        look_up_later(scanner.words, start, end, scanner.values, index)


@step
def _is_nonzero(field: Bytes) -> int:
    """Return 1 or 0, or `MISSING` for a word such as NaN."""
    for byte in field:
        if byte | 32 == ord("e") or byte | 32 == ord("d"):  # Fortran's exponent
            return 0
        if byte > ord("0"):
            return 1 if byte <= ord("9") else MISSING
    return 0


@step
def field_at(scanner: Scanner, start: int, spaced: bool) -> tuple[int, int, int]:
    """Return where the content starts and ends, and where the field does."""
    data, position = scanner.data, start
    if position < len(data) and data[np.uint64(position)] == QUOTE:
        position += 1
        while position < len(data):
            if data[position] == QUOTE:
                if position + 1 == len(data) or data[position + 1] != QUOTE:
                    after = skip_blanks(scanner, position + 1)
                    if kind_at(scanner, after) != PLAIN or (spaced and after > position + 1):
                        return start + 1, position, after
                    break
                position += 1
            position += 1
        scanner.open_quote = 1
    end = position
    while True:
        while kind_at(scanner, position) == PLAIN:
            position += 1
            end = position
        position = skip_blanks(scanner, position)
        if spaced or kind_at(scanner, position) != PLAIN:
            return start, end, position


@step
def is_comment(scanner: Scanner, position: int) -> bool:
    if position >= len(scanner.data):
        return True
    marker = scanner.data[np.uint64(position)]
    rule = scanner.comments[marker]
    if rule != BEFORE_BLANK:
        return bool(rule == ALWAYS)
    following = kind_at(scanner, position + 1)
    return bool(following in (BLANK, LINE_END) or scanner.data[position + 1] == marker)


@step
def _scan_row(scanner: Scanner, position: int, spaced: bool) -> int:
    wanted, values, filled = scanner.wanted, scanner.values, scanner.value_count
    for place in range(len(wanted)):
        values[filled + place] = MISSING
    column = width = 0
    while kind_at(scanner, position) != LINE_END:
        start, number, end = position, -1, position
        if position + _MOST_DIGITS + 8 < len(scanner.data):
            number, end = _digits(scanner.data, position)
        following = kind_at(scanner, end)
        if number >= 0 and following != PLAIN and (spaced or following != BLANK):
            position = skip_blanks(scanner, end)
        else:
            number = -1
            start, end, position = field_at(scanner, position, spaced)
        if kind_at(scanner, position) == DELIMITER:
            position = skip_blanks(scanner, position + 1)
        place = -1 if len(wanted) else width
        for index in range(len(wanted)):
            place = index if wanted[index] == column else place
        if column == 0 and len(scanner.letters):
            scanner.letters[scanner.row_count] = scanner.data[start] if end == start + 1 else 0
        if end > start:
            width = column + 1 if len(wanted) else width + 1
            if column == scanner.zero_test_column:
                values[filled + place] = _is_nonzero(scanner.data[start:end])
            elif place >= 0 and number >= 0:
                values[np.uint64(filled + place)] = number
            elif place >= 0:
                _store(scanner, start, end, filled + place)
        column += 1
    if width or not len(wanted):
        scanner.widths[scanner.row_count] = width
        scanner.row_count += 1
        scanner.value_count += len(wanted) or width
    return position


@step
def _scan_pairs(scanner: Scanner, position: int, spaced: bool, most_rows: int) -> int:
    """Scan rows that begin with two plain numbers, as most do. This is much faster."""
    data, values, rows = scanner.data, scanner.values, scanner.row_count
    separator = BLANK if spaced else DELIMITER
    lettered = len(scanner.letters) > 0
    while rows < most_rows and position + 2 * _MOST_DIGITS + 10 < len(data):
        if lettered:
            letter = scanner.letters[np.uint64(rows)] = data[np.uint64(position)]
            following = scanner.kinds[data[np.uint64(position + 1)]]
            if letter < ord("a") or scanner.comments[letter] != NEVER or following != separator:
                break
        tail, middle = _digits(data, position + 2 * lettered)
        head, end = _digits(data, middle + 1)
        width = 2 + lettered
        while data[np.uint64(end)] != ord("\n") and _starts_field(scanner, end, separator):
            width += 1
            end += 2
            while end + 2 < len(data) and scanner.kinds[data[np.uint64(end)]] == PLAIN:
                end += 1
        end += data[np.uint64(end)] == ord("\r")
        ends_well = data[np.uint64(end)] == ord("\n")
        if (
            min(tail, head) < 0
            or scanner.kinds[data[np.uint64(middle)]] != separator
            or not ends_well
        ):
            break
        values[np.uint64(2 * rows)], values[np.uint64(2 * rows + 1)] = tail, head
        scanner.widths[np.uint64(rows)] = width
        scanner.row_start = position
        rows += 1
        position = end + 1
    scanner.row_count, scanner.value_count = rows, 2 * rows
    return position


@step
def _starts_field(scanner: Scanner, position: int, separator: int) -> bool:
    """Whether one separator and a field without quotes follow, well before the text ends."""
    return bool(
        position + 4 < len(scanner.data)
        and kind_at(scanner, position) == separator
        and kind_at(scanner, position + 1) == PLAIN
        and scanner.data[np.uint64(position + 1)] != QUOTE
    )


@step
def _digits(data: Bytes, start: int) -> tuple[int, int]:
    """Return the plain number that starts here, or -1, and where its digits end."""
    digits = eight_bytes(data, start) ^ _ZEROS
    others = (digits + _PAST_NINE | digits) & _TOP_BITS
    length = np.int64(lowest_bit(others)) >> 3 if others else 8
    # The first eight digits at once and without a branch: pairs, then fours, then all.
    digits <<= np.uint64(64 - 8 * max(length, 1))
    digits = (digits * np.uint64(10) + (digits >> np.uint64(8))) & np.uint64(0x00FF00FF00FF00FF)
    digits = (digits * np.uint64(100) + (digits >> np.uint64(16))) & np.uint64(0x0000FFFF0000FFFF)
    number = np.int64(
        (digits * np.uint64(10000) + (digits >> np.uint64(32))) & np.uint64(0xFFFFFFFF)
    )
    end = start + int(length)
    while end < start + _MOST_DIGITS and ord("0") <= data[np.uint64(end)] <= ord("9"):
        number = 10 * number + data[np.uint64(end)] - ord("0")
        end += 1
    is_plain = end == start + 1 or (end > start and data[np.uint64(start)] != ord("0"))
    return int(number) if is_plain else -1, end


@compiled
def scan(scanner: Scanner, spaced: bool, most_rows: int) -> None:
    """Split rows into fields. Stop early at an unclosed quote, or at a full table of words."""
    position, wanted = scanner.position, scanner.wanted
    first = 1 if len(scanner.letters) else 0
    wants_pairs = len(wanted) == 2 and wanted[0] == first and wanted[1] == first + 1
    while position < len(scanner.data) and scanner.row_count < most_rows:
        if wants_pairs:
            position = _scan_pairs(scanner, position, spaced, most_rows)
            if scanner.row_count == most_rows:
                break
        scanner.row_start = position
        position = skip_blanks(scanner, position)
        if is_comment(scanner, position):
            while kind_at(scanner, position) != LINE_END:
                position += 1
        else:
            position = _scan_row(scanner, position, spaced)
        position += 1
        if scanner.open_quote or scanner.words.count == len(scanner.words.spans):
            break
    look_up_all(scanner.words, scanner.values)
    scanner.position = position


@compiled
def count_lines(data: Bytes) -> int:
    count = 1
    for position in range(len(data)):
        count += data[position] == ord("\n")
    return count
