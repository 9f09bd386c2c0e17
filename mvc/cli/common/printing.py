"""Printing that costs no work when nobody reads it."""

import contextlib
import errno
import signal
import sys
from collections.abc import Iterator

import click

# Each ends a search as Ctrl-C does, with its answer. SIGHUP comes when a terminal closes.
STOP_SIGNALS = [
    getattr(signal, it) for it in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, it)
]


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
    """Write files in the block. A closed pipe cannot lose them, nor a full disk the text."""
    try:
        yield
    except BaseException:
        with contextlib.suppress(OSError):
            click.echo(text, nl=False)
        raise
    click.echo(text, nl=False)
