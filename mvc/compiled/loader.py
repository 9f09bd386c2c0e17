"""Put machine code into this process, with LLVM's linker alone."""

import ctypes
import functools
import pickle
import struct
from collections.abc import Callable
from typing import Any

from mvc.compiled.kinds import Signature, word_format
from mvc.compiled.store import Code

# It takes the arguments' words and room for the results, and returns an error or NULL.
# ctypes releases the GIL for the call.
_Entry = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p, ctypes.c_char_p)

_addresses: dict[str, int] = {}


class _Raised(ctypes.Structure):
    """Numba's record of an exception: its class, arguments and place, pickled."""

    _fields_ = (("pickled", ctypes.c_void_p), ("length", ctypes.c_int32))


@functools.cache
def _engine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    return engine


def _address(code: Code) -> int:
    from llvmlite import binding

    engine = _engine()
    if code.symbol not in _addresses:
        if not all(map(binding.address_of_symbol, code.needs)):
            # Some operations call helpers of Numba's, and LLVM aborts at a symbol that it lacks.
            from mvc.compiled.compiler.entry import install_helpers

            install_helpers()
        engine.add_object_file(binding.ObjectFileRef.from_data(code.image))
        engine.finalize_object()
        _addresses[code.symbol] = engine.get_function_address(code.symbol)
    return _addresses[code.symbol]


def load(code: Code, signature: Signature) -> Callable[..., Any]:
    """Load machine code, and return it as a function that takes one number for each argument.

    Only one thread may load at a time.
    """
    entry = _Entry(_address(code))
    pack = struct.Struct("=" + "".join(map(word_format, signature))).pack
    results = struct.Struct("=" + code.results)
    new_room, unpack = ctypes.c_char * results.size, results.unpack
    returns_tuple = code.returns_tuple

    def call(*words: float) -> Any:
        room = new_room()
        if error := entry(pack(*words), room):
            raised = _Raised.from_address(error)
            kind, arguments, _ = pickle.loads(ctypes.string_at(raised.pickled, raised.length))
            raise kind(*arguments)
        values = unpack(room)
        return values if returns_tuple else values[0] if values else None

    return call
