"""Printing that costs no work when nobody reads it."""

import contextlib
from collections.abc import Iterator

import click


def tell(message: str) -> None:
    """Print to standard error. The command goes on if that is closed."""
    with contextlib.suppress(OSError):
        click.echo(message, err=True)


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
