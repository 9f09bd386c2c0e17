"""A worker process's side of `exact.workers.parent_side`."""

import importlib
import os
import threading
from collections.abc import Callable, Iterable

from mvc.runtime.pipe import Pipe


class Channel(Pipe):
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


def _watch(channel: Channel) -> None:
    while channel.receive() == "stop":
        channel.on_stop()


def main() -> None:
    channel = Channel()
    name, arguments = channel.receive()
    threading.Thread(target=_watch, args=(channel,), daemon=True).start()
    module, function = name.split(":")
    getattr(importlib.import_module(module), function)(channel, *arguments)
    channel.finish()
