"""What a checkpoint holds while a solve runs: each method's open work on each graph."""

import threading
from collections.abc import Callable

from mvc.graph import Graph
from mvc.runtime.subproblem import OpenWork

_WORTH_KEEPING = 0.02  # seconds; what took less is as quickly done again

Source = Callable[[], OpenWork | None]  # None after a failure; what was saved before then stays


def key_of(graph: Graph, method: str) -> str:
    """Name a method's work on a graph."""
    from mvc.graph.identity import identity  # only a solve with a checkpoint needs hashlib

    return f"{identity(graph)['sha256']} {method}"


class Ledger:
    """A key names a graph by its content, so saved work never reaches another kernel.

    Work that this run does not come across is kept for a later one.
    """

    def __init__(self, saved: dict[str, OpenWork] | None = None) -> None:
        self._saved = saved or {}
        self._sources: dict[str, Source] = {}
        self._lock = threading.Lock()

    def follow(self, key: str, source: Source) -> OpenWork | None:
        """Ask `source` for this work from now on. Return what was saved of it."""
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
