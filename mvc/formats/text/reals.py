"""The compiled loop that reads one column of scores, without a word for each distinct one.

The scanner's `values` take each number's bits. A word's code, -1 minus its place, is then a NaN,
and `MISSING` is the negative zero, which no number becomes.
"""

from fractions import Fraction

import numpy as np

from mvc.compiled.arrays import Array, Bytes
from mvc.compiled.jit import compiled, step
from mvc.formats.text.scanner import (
    DELIMITER,
    LINE_END,
    MISSING,
    Scanner,
    field_at,
    is_comment,
    kind_at,
    skip_blanks,
)
from mvc.formats.text.words import look_up_all, look_up_later

_WIDEST = 250  # exponents beyond this could overflow below, and are left to Python
_POWERS = [Fraction(10) ** exponent for exponent in range(-_WIDEST, _WIDEST + 1)]
# Each power of ten as the sum of two floats.
_HIGHS = np.array([float(power) for power in _POWERS])
_LOWS = np.array([float(power - Fraction(float(power))) for power in _POWERS])


@step
def _halves(number: float) -> tuple[float, float]:
    """Dekker's split, into parts whose products are exact."""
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
    doubt = product * (1e-17 if cut else 1e-29)
    nearest = product + (rest - doubt)
    return float(nearest) if nearest == product + (rest + doubt) else np.nan


@step
def _real(data: Bytes, start: int, end: int) -> float:
    """Return NaN for anything but a plain decimal number."""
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


@compiled
def scan_reals(scanner: Scanner, reals: Array, spaced: bool, quoted: bool, most_rows: int) -> None:
    """As `scan`, for one wanted column. `reals` is `scanner.values` seen as floats."""
    position, wanted, row = scanner.position, scanner.wanted[0], scanner.row_count
    while position < len(scanner.data) and row < most_rows:
        position = skip_blanks(scanner, position)
        if not is_comment(scanner, position):
            scanner.values[np.uint64(row)] = MISSING
            column, filled = 0, False
            # Only within quotes can a line end be part of a row.
            while kind_at(scanner, position) != LINE_END and (
                column <= wanted or quoted or not filled
            ):
                start, end, position = field_at(scanner, position, spaced)
                if kind_at(scanner, position) == DELIMITER:
                    position = skip_blanks(scanner, position + 1)
                filled |= end > start
                if column == wanted and end > start:
                    number = reals[np.uint64(row)] = _real(scanner.data, start, end)
                    if number != number:
                        look_up_later(scanner.words, start, end, scanner.values, row)
                column += 1
            row += filled
        while kind_at(scanner, position) != LINE_END:
            position += 1
        position += 1
        if scanner.words.count == len(scanner.words.spans):
            break
    look_up_all(scanner.words, scanner.values)
    scanner.position, scanner.row_count, scanner.value_count = position, row, row
