"""One compiled pass over text labels, to find the few that deserve a closer look in Python."""

from collections.abc import Sequence

import numpy as np

from mvc.compiled.arrays import Bytes, Mask, Vertices, Words
from mvc.compiled.jit import compiled
from mvc.graph.labels import folded

# What a byte is, and what a label holds.
_DIGIT, _IN_NUMBER, _LETTER, _SKIPPED, _TRIMMED, _OPENS, _CLOSES = (1 << at for at in range(7))
_DIGITS, _NUMERIC, _BRACKETED = 1, 2, 4
_MEMBERS = {
    _DIGIT: b"0123456789",
    _IN_NUMBER: b"0123456789eE+-.,;:'\" \t",
    _LETTER: bytes(it for it in range(256) if it > 127 or bytes([it]).isalnum()),
    _SKIPPED: b" \t\n\r\f\v'\"",
    _TRIMMED: b".,;:",
    _OPENS: b"([{<",
    _CLOSES: b")]}>",
}
_ROLES = np.array(
    [sum(role for role, members in _MEMBERS.items() if byte in members) for byte in range(256)],
    np.uint8,
)


def stem_code(word: str) -> int:
    """Return the first three letters or digits of a word in lower case, as a number."""
    return int.from_bytes(bytes(filter(_MEMBERS[_LETTER].__contains__, word.encode()))[:3])


class LabelSieve:
    """Finds the text labels of some kinds quickly, among millions.

    Each method returns all words of a kind, and perhaps a few more.
    """

    def __init__(self, words: Sequence[str]) -> None:
        self._words, joined = words, "\0".join(words)
        if joined.count("\0") >= len(words):
            joined = "\0".join(word.replace("\0", " ") for word in words)
        self.is_ascii = joined.isascii()
        data = (joined if self.is_ascii else folded(joined)).encode(errors="replace") + b"\0"
        self._hashes = np.empty(len(words), np.uint64)
        self._stems = np.empty(len(words), np.uint32)
        self._signs = np.empty(len(words), np.uint8)
        _sift(np.frombuffer(data, np.uint8), _ROLES, self._hashes, self._stems, self._signs)

    def _chosen(self, mask: Mask) -> list[str]:
        return [self._words[at] for at in mask.nonzero()[0].tolist()]

    def digits(self) -> list[str]:
        return self._chosen(self._signs == _DIGITS)

    def other_numbers(self) -> list[str]:
        return self._chosen(self._signs == _NUMERIC)

    def bracketed(self) -> list[str]:
        """Return the labels with brackets that are not balanced, or that start a list."""
        return self._chosen(self._signs == _BRACKETED)

    def with_stems(self, codes: Vertices) -> list[str]:
        """Return the labels whose stems are among the `codes`, which rise."""
        return self._chosen(codes.take(codes.searchsorted(self._stems), mode="clip") == self._stems)

    def alike(self) -> list[str]:
        """Return labels that differ only in case, blanks, quotes, or zeros or stops at the ends."""
        hashes = np.sort(self._hashes)
        repeated = hashes[1:][hashes[1:] == hashes[:-1]]
        return self._chosen(np.isin(self._hashes, repeated)) if len(repeated) else []


@compiled
def _sift(data: Bytes, roles: Bytes, hashes: Words, stems: Vertices, signs: Bytes) -> None:
    """Work out the signs of each word. Each word ends with a zero byte."""
    position = 0
    for word in range(len(hashes)):
        start, shared, seen, depth, stem = position, 0xFF, 0, 0, 0
        running = code = np.uint64(0)
        while data[np.uint64(position)]:
            byte = data[np.uint64(position)]
            role = roles[byte]
            shared, seen = shared & role, seen | role
            depth += (role & _OPENS > 0) - (role & _CLOSES > 0)
            lower = byte + (32 if ord("A") <= byte <= ord("Z") else 0)
            if role & _LETTER and stem < 1 << 16:
                stem = stem << 8 | lower
            is_padding = running == 0 and (role & _TRIMMED or byte == ord("0"))
            if not (role & _SKIPPED or is_padding):
                running = (running ^ np.uint64(lower)) * np.uint64(0x9E3779B97F4A7C15)
                running ^= running >> np.uint64(29)
                code = code if role & _TRIMMED else running
            position += 1
        hashes[word], stems[word], signs[word] = code, stem, 0
        if depth or data[np.uint64(start)] | 32 == ord("{"):  # or a square bracket
            signs[word] = _BRACKETED
        elif seen & _DIGIT and shared & _IN_NUMBER:
            signs[word] = _DIGITS if shared & _DIGIT else _NUMERIC
        position += 1
