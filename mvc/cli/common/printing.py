"""Messages and a live line of progress. Printing costs no work when nobody reads it."""

import contextlib
import errno
import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

# Each ends a search as Ctrl-C does, with its answer. SIGHUP comes when a terminal closes.
STOP_SIGNALS = [
    getattr(signal, it) for it in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, it)
]
_QUIET_SECONDS = 0.4


def is_closed_pipe(error: BaseException) -> bool:
    """Return whether a write failed because its reader has gone. Windows calls that EINVAL."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.filename is None:
        return error.errno in (errno.EINVAL, errno.EPIPE)
    return isinstance(error, BrokenPipeError)


def tell(message: str) -> None:
    """Print to standard error. The command goes on if that is closed."""
    with contextlib.suppress(OSError):
        # A file's name may hold bytes that are no text.
        click.echo(message.encode(errors="backslashreplace").decode(), err=True)


@contextlib.contextmanager
def printed_after(text: str) -> Iterator[None]:
    """Print a text after the block has written its files, even if that failed."""
    try:
        yield
    except BaseException:
        with contextlib.suppress(OSError):
            click.echo(text, nl=False)
        raise
    click.echo(text, nl=False)


@contextmanager
def live_line(log_every: float = math.inf) -> Iterator[Callable[[str], None]]:
    """Give a function that shows a message. Short work shows none, and imports nothing.

    Where there is no terminal, as in a batch job, a message is printed every `log_every` seconds.
    """
    began = logged = time.monotonic()
    status = None
    on_terminal = sys.stderr.isatty()  # asked once: Rich puts a stream of its own in its place

    def show(message: str) -> None:
        with suppress(OSError):  # a terminal that has closed must not end the work
            draw(message)

    def draw(message: str) -> None:
        nonlocal status, logged
        if not on_terminal and time.monotonic() - logged >= log_every:
            logged = time.monotonic()
            print(message, file=sys.stderr, flush=True)
        if not on_terminal or time.monotonic() - began < _QUIET_SECONDS:
            return
        from rich.console import Console
        from rich.text import Text

        if status is None:
            status = stack.enter_context(Console(stderr=True).status(Text(message)))
        status.update(Text(message))

    stack = ExitStack()
    try:
        yield show
    finally:
        with suppress(OSError):
            stack.close()
