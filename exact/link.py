"""A worker process's side of `exact.worker`."""

import importlib
import os
import threading
from collections.abc import Callable, Iterable

from mvc.runtime.pipe import Pipe


class Link(Pipe):
    """How a worker reports. `on_stop` is called, from another thread, when it should finish."""

    def __init__(self) -> None:
        super().__init__()
        self.on_stop: Callable[[], object] = self.finish

    def finish(self) -> None:
        self.send("finished")
        os._exit(0)

    def found(self, spared: Iterable[int]) -> None:
        """Report a cover by the vertices that it leaves out."""
        self.send("spared", list(spared))

    def proved(self, bound: int) -> None:
        self.send("bound", bound)


def _watch(link: Link) -> None:
    while link.receive() == "stop":
        link.on_stop()


def main() -> None:
    link = Link()
    name, arguments = link.receive()
    threading.Thread(target=_watch, args=(link,), daemon=True).start()
    module, function = name.split(":")
    getattr(importlib.import_module(module), function)(link, *arguments)
    link.finish()
