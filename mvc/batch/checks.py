"""The `check` that ends a pack's row, by which a million rows resume without being parsed.

It has two hashes of 16 hexadecimal digits. The first is of the graph's name and its graph6 line.
The second is of the batch's question and of all the row before it. So a row with a right check is
one that was verified for this very line, and has not changed since. It guards against accidents
only. Any other row is parsed, and its solution is checked again.
"""

import numpy as np

from mvc.compiled.arrays import Bytes, Longs, Words
from mvc.compiled.bits import eight_bytes, hashed
from mvc.compiled.jit import compiled, step

DIGITS = 32
NAME_START = len('{"graph": "')
_AFTER_CHECK = len('"}\n')
_HEXADECIMAL = np.frombuffer(b"0123456789abcdef", np.uint8)
_DIGIT_VALUE = np.array([max(b"0123456789abcdef".find(it), 0) for it in range(256)], np.uint64)


def line_hashes(text: bytes, seeds: Words | None = None) -> Words:
    """Hash each line, which ends with a line feed, together with its seed."""
    letters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(letters == ord("\n"))
    hashes = np.zeros(len(ends), np.uint64) if seeds is None else seeds.copy()
    _hash_lines(letters, ends, hashes)
    return hashes


def with_checks(rows: bytes, inputs: Words, question: int) -> bytes:
    """Write a checksum into each row that has room for one, so that resuming can trust it."""
    letters = np.frombuffer(text := bytearray(rows), np.uint8)
    _write_checks(letters, np.flatnonzero(letters == ord("\n")), inputs, question)
    return bytes(text)


def read_checks(rows: bytes, question: int) -> tuple[Longs, Words, Words]:
    """Return each row's end, and the hashes of its name and its input: 0 without a right check."""
    letters = np.frombuffer(rows, np.uint8)
    ends = np.flatnonzero(letters == ord("\n"))
    names, inputs = np.zeros((2, len(ends)), np.uint64)
    _read_checks(letters, ends, question, names, inputs)
    return ends + 1, names, inputs


@step
def _hash(letters: Bytes, start: int, end: int, seed: int) -> np.uint64:
    digest = hashed(seed, end - start)
    for place in range(start, end - 7, 8):
        digest = hashed(digest, eight_bytes(letters, place))  # type: ignore[arg-type]
    for letter in letters[end - (end - start) % 8 : end]:
        digest = hashed(digest, letter)  # type: ignore[arg-type]
    return digest


@compiled
def _hash_lines(letters: Bytes, ends: Longs, hashes: Words) -> None:
    for line in range(len(ends)):
        hashes[line] = _hash(letters, ends[line - 1] + 1 if line else 0, ends[line], hashes[line])


@step
def _write_word(letters: Bytes, start: int, word: np.uint64) -> None:
    for digit in range(16):
        letters[start + digit] = _HEXADECIMAL[word >> np.uint64(60 - 4 * digit) & np.uint64(15)]


@step
def _read_word(letters: Bytes, start: int) -> np.uint64:
    word = np.uint64(0)
    for letter in letters[start : start + 16]:
        word = word << np.uint64(4) | _DIGIT_VALUE[letter]
    return word


@compiled
def _write_checks(letters: Bytes, ends: Longs, inputs: Words, question: int) -> None:
    for row in range(len(ends)):
        start, check = ends[row - 1] + 1 if row else 0, ends[row] + 1 - _AFTER_CHECK - DIGITS
        _write_word(letters, check, inputs[row])
        _write_word(letters, check + 16, _hash(letters, start, check + 16, question))


@compiled
def _read_checks(letters: Bytes, ends: Longs, question: int, names: Words, inputs: Words) -> None:
    for row in range(len(ends)):
        start, check = ends[row - 1] + 1 if row else 0, ends[row] + 1 - _AFTER_CHECK - DIGITS
        if check <= start + NAME_START or letters[ends[row] - 1] != ord("}"):
            continue
        if _read_word(letters, check + 16) == _hash(letters, start, check + 16, question):
            end = start + NAME_START
            while letters[end] != ord('"'):
                end += 2 if letters[end] == ord("\\") else 1
            names[row] = _hash(letters, start + NAME_START, end, 0)
            inputs[row] = _read_word(letters, check)
