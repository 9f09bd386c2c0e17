"""The one place that sets Numba's flags.

A `compiled` function is called from Python and cached on disk. A `step` is a piece of one, inlined
into it, and cannot be called from Python. Neither may allocate: reference counting is off, because
it can halve the speed of a loop.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler, event, types

from mvc.compiled import clock
from mvc.compiled.cache import code_folder, fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_FLAGS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    dispatcher = numba.njit(**_FLAGS)(function)
    if numba.config.DISABLE_JIT:
        return function
    # Numba's cache notices neither a changed callee in another file nor the bounds-check switch.
    key = fingerprint(function.__module__) + ("-checked" if numba.config.BOUNDSCHECK else "")
    folder, previous = code_folder(), numba.config.CACHE_DIR
    # It numbers its files without a lock, so two kinds of CPU in one folder could swap their code.
    machine = repr((dispatcher.targetctx.codegen().magic_tuple(), numba.__version__))
    machine = hashlib.sha256(machine.encode()).hexdigest()[:12]
    numba.config.CACHE_DIR = str(folder / machine / key) if folder else ""
    with contextlib.suppress(RuntimeError):  # nowhere to write: compile in every process
        dispatcher._cache = _QuickCache(function)
    numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    flags = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": _StepCompiler}
    dispatcher = numba.njit(**_FLAGS, **flags)(function)
    if numba.config.DISABLE_JIT:
        return function
    # Left alone, Numba compiles a step again for each integer width and each constant argument.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return cast(Function, dispatcher)


def view(function: Function) -> Function:
    """Mark a step that returns a slice, which needs inlining before types are inferred."""
    return cast(Function, numba.njit(**_FLAGS, inline="always")(function))


def _widened(argument: Any) -> Any:
    argument = types.unliteral(argument)
    narrow = isinstance(argument, types.Integer) and argument.bitwidth < 64
    return types.int64 if narrow else argument


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Loads code without first importing the whole compiler, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, code: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            self._save_overload(signature, code)


class _StepLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """A step only runs inlined. Optimising and assembling it alone doubles compile time."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        """Left to the caller."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _StepCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        name = self.state.func_id.func_qualname
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), name)
        return super().define_pipelines()


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    """Stops the clock while any thread is in the compiler or waits for it."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        if self.depth == 1:
            clock.pause()

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            clock.resume()


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        while clock.compile_listeners:
            clock.compile_listeners.pop()()

    def on_end(self, _: object) -> None:
        """Only the start is news."""


event.register("numba:compiler_lock", _CompilerWatch())
event.register("numba:compile", _CompileNotice())
