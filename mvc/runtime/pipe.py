"""The child's side of `mvc.runtime.child`. It imports little, so that it starts quickly."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from typing import Any

_PR_SET_PDEATHSIG = 1


class Pipe:
    def __init__(self) -> None:
        die_with_parent(True)
        self._in, self._out = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        # Libraries and users' functions may read and print.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._lock = threading.Lock()

    def send(self, kind: str, content: object = None) -> None:
        with self._lock:
            pickle.dump((kind, content), self._out)
            self._out.flush()

    def receive(self) -> Any:
        """Wait for a message. If the parent is gone, end this process and its children."""
        try:
            return pickle.load(self._in)
        except EOFError:
            if hasattr(os, "killpg"):
                os.killpg(0, signal.SIGKILL)
            os._exit(1)


def die_with_parent(wanted: bool) -> None:
    """Linux can end a process even while it is paused, or while a library holds Python's lock."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL if wanted else 0)
