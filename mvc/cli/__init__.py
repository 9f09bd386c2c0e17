"""The command line, one thin module a command. Imports wait for the call, so help is instant."""

import contextlib
import gc
import importlib
import os
import signal
import sys
import threading
import warnings
from collections import UserDict
from collections.abc import Iterator
from typing import Any, NoReturn

import click

from mvc import __version__
from mvc.cli.common.printing import STOP_SIGNALS, is_closed_pipe, tell
from mvc.errors import IncompleteError, InputError, InputWarning, InvalidSolutionError, MvcError

_NAMES = (
    *("solve", "count", "batch", "verify", "crosscheck", "study", "report"),
    *("info", "convert", "data", "algorithms", "warmup"),
)
_EXIT_STATUS = {InvalidSolutionError: 1, InputError: 2, IncompleteError: 4}
_SOLVER_FAULT, _INTERRUPTED, _BROKEN_PIPE = 3, 130, 141


@contextlib.contextmanager
def _closed_pipe_as_status() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        raise click.exceptions.Exit(_BROKEN_PIPE) from None


class _OnFirstUse(UserDict[str, Any]):
    """The commands by name. One of them need not wait for the imports of the others."""

    def __getitem__(self, name: str) -> Any:
        return importlib.import_module(f"{__name__}.{self.data[name]}").command


class _Commands(click.Group):
    """The group of all commands, which exits with its own status after a closed pipe.

    Click would answer a closed pipe with status 1, which here means "rejected".
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _closed_pipe_as_status():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _closed_pipe_as_status():
            return super().invoke(ctx)


@click.group(
    cls=_Commands,
    commands=_OnFirstUse({name: name for name in _NAMES}, run="course"),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="mvc")
def main() -> None:
    """Minimum vertex cover: prove optima, search fast, and compare algorithms."""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")


def _interrupt(*_: Any) -> NoReturn:
    raise KeyboardInterrupt


def execute(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_warning
            status = main(arguments, "mvc", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except click.ClickException as error:
        with contextlib.suppress(OSError):
            error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        tell("interrupted")
        return _INTERRUPTED
    except MvcError as error:
        tell(f"error: {error}")
        return _EXIT_STATUS.get(type(error), _SOLVER_FAULT)
    except (MemoryError, OSError) as error:
        if is_closed_pipe(error):
            return _BROKEN_PIPE
        tell(f"error: {error if isinstance(error, OSError) else 'out of memory'}")
        return 2


def run() -> NoReturn:
    """Run the `mvc` program, and exit."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin for a while
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    for number in STOP_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, _interrupt)
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    status = execute()
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # Python would try again at its exit, and change the status
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    if threading.active_count() > 1 or sys.argv[1:2] in (["solve"], ["count"], ["run"], ["batch"]):
        # Unloading the libraries takes time, and a thread may still be in the compiler.
        os._exit(status)
    sys.exit(status)
