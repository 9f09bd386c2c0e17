"""A user's program in any language: its command, and the files that make its version."""

import difflib
import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mvc.errors import InputError
from mvc.formats.text.packing import file_hash

GRAPH_FILES = {
    "pace": "graph.gr",
    "metis": "graph.graph",
    "dimacs": "graph.col",
    "course": "graph.graph",
}
_PLACEHOLDERS = (
    *("graph", "seed", "time_limit", "solution", "trace"),
    *(f"graph:{format}" for format in GRAPH_FILES),
)
_BRACES = re.compile(r"(?<!\$)\{([\w:-]+)\}")
_SHELL_WORDS = {"<", ">", ">>", "2>", "2>&1", "|", "||", "&", "&&", ";"}
_LARGEST_SENT = 64 << 20


@dataclass(frozen=True)
class Program:
    """A user's program: its command line, and the files that it needs.

    `contents` holds the `named_files` that are small enough to send to a worker.
    """

    words: tuple[str, ...]
    folder: str
    version: str
    named_files: tuple[str, ...]
    contents: dict[str, bytes] = field(repr=False)

    @property
    def placeholders(self) -> set[str]:
        return {name for word in self.words for name in _BRACES.findall(word)}

    @property
    def graph_format(self) -> str:
        """The "course" format is METIS with a header of three numbers, which `-inst` asks for."""
        named = next((it for it in GRAPH_FILES if f"graph:{it}" in self.placeholders), None)
        return "course" if "-inst" in self.words and named in (None, "metis") else named or "pace"


def filled_in(words: Iterable[str], values: Mapping[str, object]) -> list[str]:
    def value(braces: re.Match[str]) -> str:
        return str(values[braces[1].partition(":")[0]]) if braces[1] in _PLACEHOLDERS else braces[0]

    return [_BRACES.sub(value, word) for word in words]


def _split(command: str) -> list[str]:
    """Split a command line into words. On Windows a backslash belongs to a path."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if os.sep == "\\" else lexer.escape
    return list(lexer)


def parse_program(command: str | Iterable[object], name: str) -> Program:
    """Take a command line, which is split as a shell would split it, or its words."""
    try:
        words = tuple(_split(command) if isinstance(command, str) else map(str, command))
    except (ValueError, TypeError) as error:
        raise InputError(f"the command of {name} cannot be read: {error}") from None
    if not words:
        raise InputError(f"the program {name} has no command")
    _check_words(words, name)
    words = tuple(os.path.expanduser(word) for word in words)
    if not (executable := shutil.which(words[0])):
        advice = "there is no such program"
        if os.path.isfile(words[0]):
            advice = "it is not executable" if os.sep in words[0] else f"write ./{words[0]}"
        raise InputError(f"cannot run {words[0]} for {name}: {advice}")
    paths = words if os.path.dirname(words[0]) else words[1:]
    files = tuple(word for word in paths if os.path.isfile(word))
    try:
        hashes = "".join(file_hash(Path(file)) for file in (executable, *files))
        small = [file for file in files if os.path.getsize(file) <= _LARGEST_SENT]
        contents = {file: Path(file).read_bytes() for file in small}
    except OSError as error:
        raise InputError(f"cannot read {error.filename} for {name}: {error.strerror}") from None
    version = hashlib.sha256(hashes.encode()).hexdigest()[:16]
    return Program(words, os.getcwd(), version, files, contents)


def _check_words(words: tuple[str, ...], name: str) -> None:
    for word in _SHELL_WORDS.intersection(words):
        raise InputError(
            f"the command of {name} has {word}, but no shell runs it. The graph is also on its "
            "standard input and its output is read; for more, write a script"
        )
    used = {each for word in words for each in _BRACES.findall(word)}
    for unknown in used.difference(_PLACEHOLDERS):
        # Other braces belong to the program, as in awk.
        meant = difflib.get_close_matches(unknown.lower(), _PLACEHOLDERS, cutoff=0.55)
        if meant or f"{{{unknown}}}" in words:
            known = ", ".join(f"{{{each}}}" for each in _PLACEHOLDERS)
            raise InputError(f"the command of {name} has {{{unknown}}}; choose from {known}")
    if len({each for each in used if each.startswith("graph:")}) > 1:
        raise InputError(f"the command of {name} asks for the graph in two formats")
