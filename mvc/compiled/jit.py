"""Mark the functions that become machine code. Numba is imported only to compile one.

A `compiled` function is called from Python, and its code is stored. A `step` is a piece of one,
inlined into it, and cannot be called from Python. Neither may allocate: reference counting is off,
because it can halve the speed of a loop.
"""

import contextlib
import functools
import inspect
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numpy as np

from mvc.compiled import clock
from mvc.compiled.cache import code_folder, fingerprint
from mvc.compiled.kinds import ArrayKind, Kind, Signature, StateKind, described, number_kind
from mvc.compiled.loader import load
from mvc.compiled.state import State
from mvc.compiled.store import Code, CodeFile, numba_settings, surroundings

Function = TypeVar("Function", bound=Callable[..., Any])

_PLAIN = 0x101  # NumPy's flags for an array that is C-contiguous and aligned
_WIDTH = {"b": 0, "i": 1, "u": 1, "f": 2}
_lock = threading.Lock()


def compiled(function: Function) -> Function:
    return cast(Function, CompiledFunction(function))


def step(function: Function) -> Function:
    return cast(Function, StandIn("step", function))


def view(function: Function) -> Function:
    """Mark a step that returns a slice, which needs inlining before types are inferred."""
    return cast(Function, StandIn("view", function))


def instruction(name: str) -> Any:
    """Return a stand-in for one of `compiler.intrinsics`."""
    return StandIn("instruction", name)


class StandIn:
    """Takes the place of a Numba function, which is made only when the compiler needs it."""

    def __init__(self, role: str, source: Any) -> None:
        self.role, self.source = role, source

    @functools.cached_property
    def _for_numba(self) -> Any:
        from mvc.compiled.compiler.dispatchers import new_dispatcher

        return new_dispatcher(self.role, self.source)

    def __getattr__(self, name: str) -> Any:
        if name not in ("_numba_type_", "targetoptions", "py_func"):  # all that Numba asks for
            raise AttributeError(name)
        return getattr(self._for_numba, name)

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only compiled code can call {self.source}")


class CompiledFunction(StandIn):
    """A function that runs as machine code, with one piece of code for each signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__("compiled", function)
        functools.update_wrapper(self, function)
        self.name = f"{function.__module__}.{function.__qualname__}"
        # Taken now, in case the file changes. An inner function's code depends on more than source.
        self.fingerprint = None if "<" in self.name else fingerprint(function.__module__)
        self.signatures: set[Signature] = set()
        self._calls: dict[tuple[Any, ...], Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self.source.__code__.co_argcount:
            bound = inspect.signature(self.source).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        kinds: list[Any] = []
        words = []
        for each in arguments:
            if isinstance(each, np.ndarray):
                kinds.append((each.dtype, each.ndim, each.flags.num & _PLAIN == _PLAIN))
                words.append(id(each))
            elif isinstance(each, State):
                kinds.append(each._kind)  # type: ignore[attr-defined]
                words.append(each._address)  # type: ignore[attr-defined]
            else:
                kinds.append(type(each))
                words.append(each.item() if isinstance(each, np.generic) else each)
        key = tuple(kinds)
        return (self._calls.get(key) or self._load(key))(*words)

    def _load(self, key: tuple[Any, ...]) -> Callable[..., Any]:
        signature = tuple(map(self._kind, self.source.__code__.co_varnames, key))
        with _off_the_clock():
            if key not in self._calls:
                self._calls[key] = load(self.prepare(signature), signature)
                self.signatures.add(signature)
        return self._calls[key]

    def _kind(self, parameter: str, given: Any) -> Kind:
        """Return the type in which an argument is passed.

        A number is passed as its annotation says, unless that would lose a part of it.
        """
        if isinstance(given, StateKind):
            return given
        if isinstance(given, tuple):
            return ArrayKind(*given)
        actual = number_kind(given)
        if actual is None or actual.kind not in _WIDTH:
            raise TypeError(f"{self.name} cannot take a {given.__name__} as {parameter}")
        declared = number_kind(self.source.__annotations__.get(parameter))
        fits = declared is not None and _WIDTH[actual.kind] <= _WIDTH[declared.kind]
        return cast(Kind, declared) if fits else actual

    def file(self, signature: Signature) -> CodeFile:
        return CodeFile(self.name, self.fingerprint, ", ".join(map(described, signature)))

    def prepare(self, signature: Signature) -> Code:
        """Return the stored code, or compile and store it."""
        stored = self.file(signature).read() if self.fingerprint else None
        return stored or self._compile(signature)

    def _compile(self, signature: Signature) -> Code:
        while clock.compile_listeners:
            clock.compile_listeners.pop()()
        from mvc.compiled.compiler.dispatchers import follows_environment
        from mvc.compiled.compiler.entry import compile_entry

        code = compile_entry(lambda: self._for_numba, signature)
        # A program can change Numba's settings as it runs, and the file's name would not say so.
        if self.fingerprint and follows_environment() and numba_settings() == surroundings()[0]:
            self.file(signature).write(code, code_folder())
        return code


@contextlib.contextmanager
def _off_the_clock() -> Iterator[None]:
    with _lock:
        try:
            clock.pause()
            yield
        finally:
            clock.resume()
