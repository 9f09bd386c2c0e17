"""What mvc raises and warns of."""

import errno
import numbers
import warnings
from typing import Any

DIRECTED = "the graph is directed; direction is dropped"


class MvcError(Exception):
    """The base of every error that mvc raises on purpose.

    If a solve had its answer before the failure, as when a certificate cannot be written, that
    `Result` is in `result`. Otherwise this is None.
    """

    result: Any = None


class InputError(MvcError, ValueError):
    """A file, graph or option cannot be used. The message names the cause."""


class InvalidSolutionError(MvcError, ValueError):
    """A set of vertices is not the cover, independent set or clique it is said to be."""


class SolverError(MvcError, RuntimeError):
    """A solver failed, or its answer contradicts a checked fact."""


class IncompleteError(MvcError, TimeoutError):
    """The time or the memory ran out before `all_optima` or a count was complete."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as its author meant it."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def option(name: str) -> str:
    """Name an option in a message that both the command line and Python may show."""
    return f"--{name.replace('_', '-')} (in Python, {name}=)"


def check_number(name: str, value: Any, least: float, *, whole: bool = False) -> None:
    """Refuse a value that is neither None nor a number of at least `least`."""
    kind: Any = numbers.Integral if whole else numbers.Real
    if value is not None and not (isinstance(value, (int, kind)) and value >= least):
        noun = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {noun} of at least {least}, not {value!r}")


def is_shortage(error: BaseException) -> bool:
    """Tell whether an error means that the system had no memory, thread or process to give."""
    if isinstance(error, OSError) and error.errno in (errno.ENOMEM, errno.EAGAIN):
        return True
    signs = ("can't start new thread", "failed to map segment", "Cannot allocate memory")
    return isinstance(error, MemoryError) or any(sign in str(error) for sign in signs)


def warn_of_shortage(who: str, error: BaseException) -> None:
    error.__traceback__ = None  # its frames hold the memory
    message = f"{who} ran out of memory, and was dropped; what it had found is kept"
    warnings.warn(message, RuntimeWarning, stacklevel=2)
