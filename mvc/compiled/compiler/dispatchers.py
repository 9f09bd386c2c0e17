"""The one place that sets Numba's flags."""

import os
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import codegen, compiler, registry, types

from mvc.compiled.compiler import intrinsics

_FLAGS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def new_dispatcher(role: str, source: Any) -> Any:
    """Return Numba's object for a compiled function, a step, a view or an instruction's name."""
    if role == "instruction":
        typing = registry.cpu_target.typing_context
        typing.refresh()
        return SimpleNamespace(_numba_type_=typing.resolve_value_type(getattr(intrinsics, source)))
    if role == "view":
        return numba.njit(**_FLAGS, inline="always")(source)
    flags = {"forceinline": role == "step", "pipeline_class": _PieceCompiler}
    dispatcher = numba.njit(**_FLAGS, **flags)(source)
    if role == "step":
        # Left alone, Numba compiles a step again for each integer width and each constant argument.
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widened, args)), kws)
    return dispatcher


def follows_environment() -> bool:
    """Whether the switches that people set for debugging are as the environment has them."""
    defaults = {"OPT": 3, "BOUNDSCHECK": None, "DEBUGINFO_DEFAULT": 0, "CPU_NAME": None}
    return all(
        getattr(numba.config, name) == default
        or f"NUMBA_{name}".removesuffix("_DEFAULT") in os.environ
        for name, default in defaults.items()
    )


def _widened(argument: Any) -> Any:
    argument = types.unliteral(argument)
    narrow = isinstance(argument, types.Integer) and argument.bitwidth < 64
    return types.int64 if narrow else argument


class _PieceLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Holds a step's code unoptimised: its caller optimises it, which halves compile time."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        """Do nothing: the caller optimises the module."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PieceCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        name = self.state.func_id.func_qualname
        self.state.library = _PieceLibrary(self.state.targetctx.codegen(), name)
        return super().define_pipelines()
