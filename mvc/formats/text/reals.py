"""The compiled loop that reads one column of scores, without a word for each distinct one.

The scanner's `values` take each number's bits. A word's code, -1 minus its place, is then a NaN,
and `MISSING` is the negative zero, which no number becomes.
"""

from fractions import Fraction

import numpy as np

from mvc.compiled.arrays import Array, Bytes
from mvc.compiled.bits import eight_bytes, lowest_bit
from mvc.compiled.jit import compiled, step
from mvc.formats.text.scanner import (
    BLANK,
    DELIMITER,
    LINE_END,
    MISSING,
    Scanner,
    field_at,
    is_comment,
    kind_at,
    skip_blanks,
)
from mvc.formats.text.words import QUOTE, look_up_all, look_up_later

_ONES = np.uint64(0x0101010101010101)
_TRUE, _FALSE = (np.uint64(int.from_bytes(word, "little")) for word in (b"true", b"false"))
_WIDEST = 250  # exponents beyond this could overflow below, and are left to Python
_POWERS = [Fraction(10) ** exponent for exponent in range(-_WIDEST, _WIDEST + 1)]
# Each power of ten as the sum of two floats.
_HIGHS = np.array([float(power) for power in _POWERS])
_LOWS = np.array([float(power - Fraction(float(power))) for power in _POWERS])


@step
def _halves(number: float) -> tuple[float, float]:
    """Split a number into two parts whose products are exact (Dekker)."""
    scaled = number * (2.0**27 + 1)
    high = scaled - (scaled - number)
    return high, number - high


@step
def _scaled(digits: int, exponent: int, cut: bool) -> float:
    """Return the float nearest to digits * 10^exponent, or NaN if this cannot tell which it is."""
    if abs(exponent) > _WIDEST:
        return np.nan
    if digits <= 2**53 and -22 <= exponent <= 0:  # both are exact, so the quotient is the nearest
        return float(digits / _HIGHS[_WIDEST - exponent])
    most, power = float(digits), _HIGHS[_WIDEST + exponent]
    product = most * power
    (a, b), (c, d) = _halves(most), _halves(power)
    rest = a * c - product + a * d + b * c + b * d
    rest += most * _LOWS[_WIDEST + exponent] + (digits - int(most)) * power
    error = product * (1e-17 if cut else 1e-29)
    nearest = product + (rest - error)
    return float(nearest) if nearest == product + (rest + error) else np.nan


@step
def _real(data: Bytes, start: int, end: int) -> float:
    """Read a decimal number, true or false. Return NaN for anything else."""
    if data[np.uint64(start)] > ord("9") and end - start <= 5 and start + 8 <= len(data):
        lowered = eight_bytes(data, start) | _ONES * np.uint64(32)
        word = lowered & (np.uint64(1) << np.uint64(8 * (end - start))) - np.uint64(1)
        return 1.0 if word == _TRUE else 0.0 if word == _FALSE else np.nan
    first = data[np.uint64(start)]
    position = start + (first == ord("-") or first == ord("+"))
    digits = exponent = count = 0
    has_point = cut = False
    while position < end:
        digit = data[np.uint64(position)] - ord("0")
        if 0 <= digit <= 9:
            count += 1
            if digits < 10**17:
                digits = 10 * digits + digit
                exponent -= has_point
            else:
                cut = True
                exponent += not has_point
        elif has_point:
            break
        elif digit == ord(".") - ord("0") or (
            # Python is left with 1,234, whose comma may part thousands.
            digit == ord(",") - ord("0") and (end - position != 4 or digits == 0)
        ):
            has_point = True
        else:
            break
        position += 1
    if position + 1 < end and data[np.uint64(position)] | 32 == ord("e"):
        sign = data[np.uint64(position + 1)]
        position += 1 + (position + 2 < end and (sign == ord("-") or sign == ord("+")))
        written = 0
        while position < end and ord("0") <= data[np.uint64(position)] <= ord("9"):
            written = min(10 * written + data[np.uint64(position)] - ord("0"), 10**9)
            position += 1
        exponent += -written if sign == ord("-") else written
    if position < end or count == 0:
        return np.nan
    number = _scaled(digits, exponent, cut)
    return -number if first == ord("-") and digits else number


@step
def _plain_end(data: Bytes, position: int, delimiter: int) -> int:
    """Find the next delimiter, blank, quote or line end, eight bytes at once; or return -1."""
    while position + 8 < len(data):
        word = eight_bytes(data, position)
        others = word ^ _ONES * np.uint64(delimiter)
        found = (word - _ONES * np.uint64(QUOTE + 1)) & ~word | (others - _ONES) & ~others
        if found := found & _ONES * np.uint64(0x80):
            return position + int(np.int64(lowest_bit(found)) >> 3)
        position += 8
    return -1


@step
def _plain_field(scanner: Scanner, position: int, delimiter: int) -> tuple[int, int]:
    """Return where a field begins and ends.

    In most rows, one separator parts plain fields. For any other row, the end is -1.
    """
    data = scanner.data
    separator = BLANK if delimiter == ord(" ") else DELIMITER
    for _ in range(scanner.wanted[0]):
        end = _plain_end(data, position, delimiter)
        if end <= position or scanner.kinds[data[np.uint64(end)]] != separator:
            return position, -1
        position = end + 1
    end = _plain_end(data, position, delimiter)
    if end <= position:
        return position, -1
    following = scanner.kinds[data[np.uint64(end + (data[np.uint64(end)] == ord("\r")))]]
    return position, end if following in (separator, LINE_END) else -1


@step
def _any_field(scanner: Scanner, position: int, spaced: bool) -> tuple[int, int, int]:
    """Return where the wanted field starts and ends, and where the row ends.

    The start is -1 if the row has no field at all.
    """
    column, start, end = 0, -1, -1
    while kind_at(scanner, position) != LINE_END:
        first, last, position = field_at(scanner, position, spaced)
        if kind_at(scanner, position) == DELIMITER:
            position = skip_blanks(scanner, position + 1)
        if last > first and column == scanner.wanted[0]:
            start, end = first, last
        elif last > first:
            start = max(start, 0)
        column += 1
    return start, end, position


@compiled
def scan_reals(scanner: Scanner, reals: Array, delimiter: int, plain: bool, most_rows: int) -> None:
    """Read one column of all rows as floats. `reals` is `scanner.values` seen as floats.

    The `delimiter` may be a blank. A `plain` text has no quotes, and no other blanks than usual.
    """
    position, row = scanner.position, scanner.row_count
    while position < len(scanner.data) and row < most_rows:
        position = skip_blanks(scanner, position)
        if not is_comment(scanner, position):
            start, end = _plain_field(scanner, position, delimiter) if plain else (-1, -1)
            if end < 0:
                start, end, position = _any_field(scanner, position, delimiter == ord(" "))
            else:
                position = end
            scanner.values[np.uint64(row)] = MISSING
            if end > start:
                number = reals[np.uint64(row)] = _real(scanner.data, start, end)
                if number != number:
                    look_up_later(scanner.words, start, end, scanner.values, row)
            row += start >= 0
        while kind_at(scanner, position) != LINE_END:
            position += 1
        position += 1
        if scanner.words.count == len(scanner.words.spans):
            break
    look_up_all(scanner.words, scanner.values)
    scanner.position, scanner.row_count, scanner.value_count = position, row, row
