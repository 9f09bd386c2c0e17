"""A live line on a terminal's standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_QUIET_SECONDS = 0.4


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Give a function that shows a message. Short work shows none, and imports nothing."""
    began = time.monotonic()
    status = None

    def show(message: str) -> None:
        nonlocal status
        if not sys.stderr.isatty() or time.monotonic() - began < _QUIET_SECONDS:
            return
        from rich.console import Console
        from rich.text import Text

        if status is None:
            status = stack.enter_context(Console(stderr=True).status(Text(message)))
        status.update(Text(message))

    with ExitStack() as stack:
        yield show
