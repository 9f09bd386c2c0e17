"""Compile a function into an object file that can be called without Numba.

Its entry takes one word for each argument: a number, the address of a state's table, or that of a
NumPy array. It writes one word for each result, and returns Numba's record of an error, or NULL.
"""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils, codegen, registry, types
from numba.core.compiler_lock import global_compiler_lock
from numba.np.arrayobj import populate_array

from mvc.compiled.compiler.states import numba_type
from mvc.compiled.kinds import Signature
from mvc.compiled.store import Code

_WORD, _BYTES = ir.IntType(64), cgutils.voidptr_t
_FORMATS = {types.int64: "q", types.uint64: "Q", types.float64: "d", types.boolean: "?7x"}


def install_helpers() -> None:
    """Tell LLVM where the functions of Numba's own runtime are."""
    registry.cpu_target.target_context.refresh()


def compile_entry(dispatcher: Callable[[], Any], signature: Signature) -> Code:
    argument_types = tuple(map(numba_type, signature))
    with global_compiler_lock, _compiler_on():
        dispatcher().compile(argument_types)
        function = dispatcher().overloads[argument_types]
        symbol = f"mvc_{function.fndesc.qualname}_{os.urandom(8).hex()}"
        library = _EntryLibrary(function.target_context.codegen(), symbol)
        module = library.create_ir_module(symbol)
        with function.target_context.push_code_library(library):
            results = _write_entry(module, symbol, function)
        library.add_ir_module(module)
        library.add_linking_library(function.library)
        library.finalize()
        returns_tuple = isinstance(function.signature.return_type, types.BaseTuple)
        return Code(symbol, results, returns_tuple, library.needs, library.image)


@contextlib.contextmanager
def _compiler_on() -> Iterator[None]:
    """Override NUMBA_DISABLE_JIT, since integers overflow differently in the interpreter."""
    numba.config.reload_config()
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


class _EntryLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Builds an object file that exports only its entry point, so that no two can clash."""

    def _finalize_final_module(self) -> None:
        module = self._final_module
        if numba.config.OPT == 0:
            self._drop_unused_addresses()
        self._finalize_dynamic_globals()
        self._verify_declare_only_symbols()
        if self._dynamic_globals:
            raise TypeError(f"{self.name} holds an address, as of a large global array")
        self.needs = []
        for value in (*module.functions, *module.global_variables):
            if value.name.startswith("llvm.") or value.name == self.name:
                continue
            if value.is_declaration:
                self.needs.append(value.name)
            else:
                value.linkage = "internal"
        self.image = self._codegen._tm.emit_object(module)
        self._finalized = True

    def _drop_unused_addresses(self) -> None:
        """Remove the addresses of steps from the compiled module.

        Numba notes the address of each step that is called, and leaves it to the optimiser.
        """
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_aggressive_dce_pass()
        passes.add_global_dead_code_eliminate_pass()
        tuning = binding.create_pipeline_tuning_options(speed_level=0)
        passes.run(self._final_module, binding.create_pass_builder(self._codegen._tm, tuning))


def _write_entry(module: Any, symbol: str, function: Any) -> str:
    """Write the machine code through which Python calls a function. Return its results' format."""
    context, signature = function.target_context, function.signature
    entry = ir.Function(module, ir.FunctionType(_BYTES, [_WORD.as_pointer()] * 2), symbol)
    builder = ir.IRBuilder(entry.append_basic_block())
    words, room = entry.args
    arguments = [
        _argument(context, builder, builder.gep(words, [_WORD(place)]), kind)
        for place, kind in enumerate(signature.args)
    ]
    callee = context.declare_function(module, function.fndesc)
    status, returned = context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, arguments, attrs=("noinline",)
    )
    with builder.if_then(status.is_error, likely=False):
        builder.ret(builder.bitcast(status.excinfoptr, _BYTES))
    if isinstance(signature.return_type, types.BaseTuple):
        results = [
            *zip(cgutils.unpack_tuple(builder, returned), signature.return_type, strict=True)
        ]
    else:
        results = [] if signature.return_type == types.none else [(returned, signature.return_type)]
    for place, (value, kind) in enumerate(results):
        wide = _wide(kind)
        word = context.get_value_as_data(builder, wide, context.cast(builder, value, kind, wide))
        slot = builder.gep(room, [_WORD(place)])
        builder.store(word, builder.bitcast(slot, word.type.as_pointer()), align=1)
    builder.ret(_BYTES(None))
    return "".join(_FORMATS[_wide(kind)] for _, kind in results)


def _wide(kind: Any) -> Any:
    """Return the type of the word that carries a number."""
    kind = types.unliteral(kind)
    if isinstance(kind, types.Integer):
        return types.int64 if kind.signed else types.uint64
    if isinstance(kind, types.Float | types.Boolean):
        return types.float64 if isinstance(kind, types.Float) else kind
    raise TypeError(f"a compiled function returns numbers, a tuple of them or None, not {kind}")


def _argument(context: Any, builder: Any, slot: Any, kind: Any) -> Any:
    def load(content: Any) -> Any:
        return builder.load(builder.bitcast(slot, content.as_pointer()), align=1)

    if isinstance(kind, types.Number | types.Boolean):
        wide = types.int64 if kind == types.boolean else _wide(kind)
        return context.cast(builder, load(context.get_value_type(wide)), wide, kind)
    if not isinstance(kind, types.Array):
        return builder.inttoptr(load(_WORD), context.get_value_type(kind))
    # After Python's header, NumPy's C interface has the data, the axes, the shape and the strides.
    item, lengths = context.get_data_type(kind.dtype), cgutils.intp_t.as_pointer()
    members = ir.LiteralStructType([item.as_pointer(), cgutils.int32_t, lengths, lengths])
    start = builder.add(load(_WORD), _WORD(object.__basicsize__))
    data, _, *per_axis = cgutils.unpack_tuple(
        builder, builder.load(builder.inttoptr(start, members.as_pointer()))
    )
    shape, strides = (
        [builder.load(builder.gep(first, [_WORD(axis)])) for axis in range(kind.ndim)]
        for first in per_axis
    )
    array = context.make_array(kind)(context, builder)
    size = context.get_abi_sizeof(item)
    return populate_array(array, data, shape, strides, size, None)._getvalue()
