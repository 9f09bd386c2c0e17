"""The open work of a search, as plain data that can go to a thread, a file or another machine."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mvc.compiled.arrays import UNBOUNDED, Array, Mask, Words
from mvc.graph import Graph

_WORTH_KEEPING = 0.02  # seconds; what took less is as quickly done again


def to_words(chosen: Mask) -> Words:
    """Pack a mask into a bit set, 64 vertices to a word."""
    packed = np.zeros((len(chosen) + 63) // 64 * 8, np.uint8)
    packed[: (len(chosen) + 7) // 8] = np.packbits(chosen, bitorder="little")
    return packed.view("<u8").astype(np.uint64, copy=False)


def to_mask(words: Words, count: int) -> Mask:
    """Unpack the first `count` bits of a bit set."""
    packed = words.astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(np.bool_)


@dataclass(frozen=True, eq=False, slots=True)
class Subproblem:
    """One branch of a search: the covers without the `spared` vertices, undecided on the `free`.

    They hold all other vertices.
    No free vertex has a spared neighbour. None of these covers weighs less than `bound`.
    """

    spared: Words
    free: Words
    bound: int = 0
    rounded_by: float = 0.0  # how far an LP's bound was rounded up
    size: float = 0.0  # the nodes that its search is expected to take; 0 if unknown
    known: Mapping[str, Array] | None = None  # what its method has learnt, such as cuts

    @staticmethod
    def whole(count: int, known: Mapping[str, Array] | None = None) -> "Subproblem":
        """Return the subproblem that decides nothing yet, for a graph with this many vertices."""
        everything = np.ones(count, np.bool_)
        return Subproblem(to_words(~everything), to_words(everything), known=known)

    @property
    def fractional_bound(self) -> float:
        return self.bound - self.rounded_by


@dataclass(frozen=True)
class OpenWork:
    """How far a method has come on one graph.

    The invariant: the optimum is at least `floor`, or one of the `subproblems` holds an optimal
    cover. That is a fact about the graph alone, so it is true in any run that meets the same graph.
    """

    floor: int = UNBOUNDED
    subproblems: Sequence[Subproblem] = ()
    cover: Words | None = None  # the best one known
    proved_by: str = ""
    # The rest serves forecasts only.
    seconds: float = 0.0
    steps: int = 0
    history: Array = field(default_factory=lambda: np.zeros((0, 2)))


def key_of(graph: Graph, method: str) -> str:
    """Name a method's work on a graph."""
    from mvc.graph.identity import identity  # only a solve with a checkpoint needs hashlib

    return f"{identity(graph)['sha256']} {method}"


Source = Callable[[], OpenWork | None]  # None after a failure; what was saved before then stays


class SavedWork:
    """The open work of all methods, as a checkpoint saves and restores it.

    A key names a graph by its content, so saved work never reaches another kernel. Work that this
    run does not come across is kept for a later one.
    """

    def __init__(self, saved: dict[str, OpenWork] | None = None) -> None:
        self._saved = saved or {}
        self._sources: dict[str, Source] = {}
        self._lock = threading.Lock()

    def follow(self, key: str, source: Source) -> OpenWork | None:
        """Register the function that gives a method's open work. Return what was saved before."""
        with self._lock:
            self._sources[key] = source
            return self._saved.get(key)

    def release(self, key: str, *, keep: bool) -> None:
        """Stop following some work. If `keep`, it is saved as it stands."""
        work = source() if keep and (source := self._sources.get(key)) else None
        with self._lock:
            self._sources.pop(key, None)
            if work and work.seconds >= _WORTH_KEEPING:
                self._saved[key] = work
            elif not keep:
                self._saved.pop(key, None)

    def snapshot(self) -> dict[str, OpenWork]:
        """Return all work as it stands now."""
        with self._lock:
            sources = self._sources.copy()
        # Last in, first out: a cover is then no older than the floors of the searches for it.
        works = {key: sources[key]() for key in reversed(sources)}
        with self._lock:
            self._saved |= {key: it for key, it in works.items() if it and key in self._sources}
            return self._saved.copy()
