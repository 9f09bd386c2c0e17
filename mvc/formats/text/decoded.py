"""A file's text in one form, however it was saved: UTF-8, with a line feed ending each line."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mvc.errors import InputError
from mvc.formats.options import ReadOptions
from mvc.formats.text.packing import load
from mvc.formats.where.picking import Where

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_LONE_RETURN = re.compile(rb"\r(?!\r*\n)")
_BLANK = re.compile(r'(?:[\s,;]|(?<!")""(?!"))*')
_LONGEST_LOOK = 1 << 16


class Line(NamedTuple):
    """A line without the blanks around it, and where it and the next one begin."""

    text: str
    start: int
    end: int


@dataclass
class Text:
    """A file's content, and what was noticed in it.

    `warnings` are for every reader of the file, and `facts` are what `mvc info` shows.
    `weights` are those of a row that was taken out before the graph is read.
    """

    name: str
    data: bytes
    options: ReadOptions
    start: int = 0
    guessed_encoding: bool = False
    warnings: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    weights: list[str] = field(default_factory=list)
    first_line: int = 1  # in its file, if this is one graph of several

    @cached_property
    def where(self) -> Where | None:
        return None if self.options.where is None else Where(self.options.where)

    def lines(self, start: int | None = None, *, whole: bool = False) -> Iterator[Line]:
        """Yield the lines that are not blank. Very long ones are cut.

        `whole` cuts none, and keeps those that hold only delimiters.
        """
        stream = io.BytesIO(self.data)
        position = stream.seek(self.start if start is None else start)
        for line in stream:
            content = line[: None if whole else _LONGEST_LOOK].decode(errors="replace")
            content = content.strip(" \r\n")
            if content if whole else not _BLANK.fullmatch(content):
                yield Line(content, position, position + len(line))
            position += len(line)

    def line_number(self, position: int) -> int:
        return self.data.count(b"\n", 0, position) + self.first_line

    def error(self, cause: str, position: int | None = None) -> InputError:
        where = "" if position is None else f", line {self.line_number(position)}"
        return InputError(f"{self.name}{where}: {cause}")

    def warn(self, cause: str) -> None:
        if (message := f"{self.name}: {cause}") not in self.warnings:
            self.warnings.append(message)

    def warn_of(self, doubt: str | None) -> None:
        if doubt:
            self.warn(doubt)

    def cut_short(self, evidence: str) -> None:
        if not self.options.ignore_counts:
            advice = "if it is whole, pass --ignore-counts"
            raise self.error(f"the file looks cut short: {evidence}; {advice}", len(self.data) - 1)

    def check_size(self, vertices: int = 0, edges: int = 0, position: int | None = None) -> None:
        limits = {
            "vertices": (vertices, self.options.max_vertices),
            "edges": (edges, self.options.max_edges),
        }
        for noun, (count, limit) in limits.items():
            if count > limit:
                cause = f"{count} {noun} are more than the limit of {limit}; see --max-{noun}"
                raise self.error(cause, position)


def open_text(path: str, encoding: str | None = None) -> Text:
    """Open a file that goes with a graph: weights, a solution or a trace."""
    return decode(path, load(path), ReadOptions(encoding=encoding))


def decode(name: str, data: bytes, options: ReadOptions) -> Text:
    text = Text(name, data, options)
    encoding = options.encoding or marked_encoding(data)
    try:
        if encoding or not data.isascii():
            try:
                content = data.decode(encoding or "utf-8")
            except UnicodeDecodeError:
                if encoding:
                    raise
                encoding, text.guessed_encoding = "cp1252", True
                content = data.decode("latin-1").translate(_CP1252)
            content = re.sub("[\x85\u2028\u2029]", "\n", content.replace("\ufeff", ""))
            data = content.encode()
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}") from None
    except UnicodeError as error:
        ends_early = "cut short, or " if re.search("truncated|end of data", str(error)) else ""
        raise text.error(f"{ends_early}not {encoding} ({error}); see --encoding") from None
    if b"\r" in data:
        data = _LONE_RETURN.sub(b"\n", data)
    text.data = data.removesuffix(b"\x1a")  # the end mark of DOS
    if text.data.startswith(b"```") and text.data.rstrip().endswith(b"\n```"):  # from Markdown
        text.data = text.data[text.data.index(b"\n") :].rstrip().removesuffix(b"```")
    text.facts["encoding"] = encoding or "utf-8"
    if (position := text.data.find(b"\0")) >= 0:
        raise text.error("a zero byte: the file is damaged, or not text", position)
    for _ in range(options.skip_rows):
        text.start = text.data.find(b"\n", text.start) + 1 or len(text.data)
        if text.start == len(text.data):
            break
    return text


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a text's first bytes show, if they show one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if 2 * zeros.count(0) > len(zeros) and 8 * others.count(0) < len(others):
            return encoding
    declared = _DECLARED.match(head)
    return declared[1].decode() if declared and b"16" not in declared[1] else None


# Five bytes have no meaning in this code page. They stay distinct, so that labels do.
_CP1252 = {
    byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)
}
