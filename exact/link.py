"""A worker process's side of `exact.worker`. It imports little, so that it starts quickly."""

import contextlib
import ctypes
import importlib
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable

_PR_SET_PDEATHSIG = 1


class Link:
    """How a worker reports. `on_stop` is called, from another thread, when it should finish."""

    def __init__(self) -> None:
        self._pipe = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # libraries print
        self._lock = threading.Lock()
        self.on_stop: Callable[[], object] = lambda: os._exit(0)

    def send(self, kind: str, content: object) -> None:
        with self._lock:
            pickle.dump((kind, content), self._pipe)
            self._pipe.flush()

    def found(self, spared: Iterable[int]) -> None:
        """Report a cover by the vertices that it leaves out."""
        self.send("spared", list(spared))

    def proved(self, bound: int) -> None:
        self.send("bound", bound)


def on_parent_death(number: int) -> None:
    """Ask Linux for this signal. It reaches a process that is paused or holds Python's lock."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


def _watch(link: Link) -> None:
    while os.read(0, 1):
        # A stop that comes before the library has started is lost, so it is repeated.
        for _ in range(10):
            with contextlib.suppress(Exception):
                link.on_stop()
            time.sleep(0.05)
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _main() -> None:
    on_parent_death(getattr(signal, "SIGKILL", 0))
    link = Link()
    name, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_watch, args=(link,), daemon=True).start()
    module, function = name.split(":")
    getattr(importlib.import_module(module), function)(link, *arguments)
    link.send("finished", None)
    os._exit(0)


if __name__ == "__main__":
    _main()
