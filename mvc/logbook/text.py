"""Write words and numbers from compiled code."""

import numpy as np

from mvc.compiled.arrays import Bytes
from mvc.compiled.jit import step
from mvc.compiled.state import State

SPACE, COMMA, STAR, BAR, NEWLINE = b" ,*|\n"
# A word of up to eight letters is a number, with its first letter lowest.
LEAF, BRANCH, CLIQUE, DROP = (
    int.from_bytes(word, "little") for word in (b"leaf", b"branch", b"clique", b"drop")
)
_MARGIN = 32  # bytes; room for any one word or number


class TextBuffer(State):
    """A buffer of fixed size that compiled code writes text into.

    What does not fit is lost, and `overflowed` then says so.
    """

    data: Bytes
    used: int = 0
    overflowed: int = 0


def new_text(room: int) -> TextBuffer:
    return TextBuffer(data=np.empty(room + _MARGIN, np.uint8))


@step
def _make_room(text: TextBuffer, length: int) -> None:
    if text.used + length > len(text.data):
        text.used, text.overflowed = 0, 1


@step
def put_word(text: TextBuffer, word: int) -> None:
    _make_room(text, _MARGIN)
    while word:
        text.data[np.uint64(text.used)] = word & 255
        text.used += 1
        word >>= 8


@step
def put_number(text: TextBuffer, separator: int, number: int) -> None:
    _make_room(text, _MARGIN)
    start = text.used
    end, rest = start + 1, number
    while rest >= 10:
        end, rest = end + 1, rest // 10
    text.data[np.uint64(start)] = separator
    for place in range(end, start, -1):
        text.data[np.uint64(place)] = 48 + number % 10
        number //= 10
    text.used = end + 1


@step
def move_tail(source: TextBuffer, start: int, target: TextBuffer) -> None:
    """Move a buffer's text from `start` on into another buffer, which must be no smaller."""
    length = max(0, source.used - start)
    _make_room(target, length)
    end = target.used
    for place in range(length):
        target.data[np.uint64(end + place)] = source.data[np.uint64(start + place)]
    source.used, target.used = start, end + length
    target.overflowed |= source.overflowed
