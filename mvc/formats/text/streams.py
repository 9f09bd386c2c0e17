"""Read a text piece by piece, so that a large one never sits in memory whole."""

import contextlib
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from mvc.errors import InputError
from mvc.formats.text.decoded import marked_encoding
from mvc.formats.text.packing import PACKERS

_AT_ONCE = 1 << 15  # bytes; the short search takes 0.1 s at most for this much graph6
_LONGEST_LINE = 1 << 28
_DAMAGE = (
    EOFError,
    OSError,
    UnicodeError,
    LookupError,
    lzma.LZMAError,
    zlib.error,
    zipfile.BadZipFile,
)


def blocks_of(file: Any, encoding: str | None = None) -> Iterator[bytes]:
    """Yield whole lines, many at a time but as soon as they come, unpacked and not in UTF-16.

    `file` is a path, a member of a ZIP archive, or an open stream. Only the last line may lack its
    line feed.
    """
    try:
        with contextlib.ExitStack() as stack:
            stream = stack.enter_context(file.open("rb")) if hasattr(file, "open") else file
            for magic, opener in PACKERS.values():
                if stream.peek(len(magic)).startswith(magic):
                    stream = stack.enter_context(opener(stream))
            head = stream.peek(400)[:400]
            encoding = encoding or marked_encoding(head)
            if encoding or re.search(rb"\r[^\r\n]", head):
                text = io.TextIOWrapper(stream, encoding or "utf-8", "surrogateescape")
                while block := text.read(_AT_ONCE) + text.readline(_LONGEST_LINE):
                    yield block.replace("\ufeff", "").encode(errors="surrogateescape")
            while not stream.closed and (data := stream.read1(_AT_ONCE)):
                yield data if data.endswith(b"\n") else data + stream.readline(_LONGEST_LINE)
    except _DAMAGE as error:
        raise InputError(f"cannot read {getattr(file, 'name', file)}: {error}") from None


def lines_in(blocks: Iterator[bytes]) -> Iterator[bytes]:
    for block in blocks:
        yield from io.BytesIO(block)
