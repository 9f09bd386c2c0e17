"""The steps behind a run's bound. A run that has a logbook takes no bound without its steps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, final

from mvc.compiled.arrays import Array, Longs
from mvc.logbook.draft import Draft, line

Entry: TypeAlias = "bytes | Draft | Logbook"


@dataclass
class Room:
    """The bytes of text that all logbooks of one certificate may still keep."""

    path: Path
    left: int
    was_short: bool = False

    def holds(self, size: int) -> bool:
        self.was_short |= size > self.left
        return size <= self.left


@final
class Logbook:
    """The certificate's steps for one graph, whose vertex v it calls `names[v]`. The names rise.

    An entry may be the logbook of a part or a case. That stands for whatever it holds in the end,
    so a better bound of a part needs no new steps for the whole.
    """

    def __init__(self, names: Longs, room: Room) -> None:
        self.names, self.room = names, room
        self._entries: tuple[Entry, ...] = ()
        self._size = 0

    def within(self, vertices: Array | slice = slice(None)) -> "Logbook":
        """Return an empty logbook for the graph on these vertices."""
        return Logbook(self.names[vertices], self.room)

    def new_draft(self) -> Draft:
        return Draft(self.room.path)

    def line(self, word: str, vertices: Array | list[int] | slice) -> bytes:
        """Return a step that lists these vertices."""
        return line(word, self.names[vertices].tolist())

    def as_part(self) -> tuple[Entry, ...]:
        """Return the entries that make these steps a part of a larger graph's."""
        return self.line("part", slice(None)), self, b"end\n"

    def keep(self, entries: Iterable[Entry] | None) -> bool:
        """Replace the logbook's steps by these, and tell whether they were given and had room."""
        if entries is None:
            return False
        entries = tuple(entries)
        size = sum(len(each) for each in entries if not isinstance(each, Logbook))
        if fits := self.room.holds(size - self._size):
            self.room.left -= size - self._size
            self._entries, self._size = entries, size
        return fits

    def text(self) -> Iterator[bytes | Draft]:
        """Yield all steps in order."""
        waiting: list[Entry] = [self]
        while waiting:
            if isinstance(entry := waiting.pop(), Logbook):
                waiting += reversed(entry._entries)
            else:
                yield entry
