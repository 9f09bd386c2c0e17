"""An algorithm or a program as a user names it, in a form that any process can run."""

import functools
import inspect
import linecache
import os
import pickle
import re
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import decode_source
from types import ModuleType
from typing import Any

from mvc.errors import InputError
from mvc.jobs.program import Program, parse_program
from mvc.request.notation import parse_settings, split_settings
from mvc.request.options import Options, declared
from mvc.request.registry import find_algorithm
from mvc.runtime.user_code import blamed_on, local_file
from mvc.runtime.version import digest, solver_version


@dataclass(frozen=True)
class Solver:
    """What a job runs: one of our algorithms, a user's function, or a user's `program`.

    `code` is the source of the function's `file`, or else its pickle. `chosen` holds the options
    that stood in its brackets. A higher `rerun` makes a worker load the user's modules anew.
    """

    name: str
    algorithm: str
    version: str
    parameters: dict[str, Any] = field(default_factory=dict)
    chosen: dict[str, Any] = field(default_factory=dict)
    exact: bool = False
    code: bytes = field(default=b"", repr=False)
    file: str = ""
    program: Program | None = None
    rerun: int = 0

    @property
    def is_own(self) -> bool:
        return bool(self.code or self.program)

    def load(self) -> Any:
        """Return our algorithm's name, or the user's function. Its file need not be here."""
        with blamed_on(self.name):
            if not self.file:
                return pickle.loads(self.code) if self.code else self.algorithm
            module = _module(self.code, self.file, self.version)
            return getattr(module, self.algorithm.rpartition(":")[2])

    def check_weights(self, weighted: bool) -> None:
        """Refuse an algorithm or program that could not see the weights."""
        if not self.is_own:
            Options(algorithm=self.algorithm).check_weights(weighted)
        elif self.program and weighted and self.program.graph_format == "pace":
            advice = f"give {self.name} {{graph:metis}} or {{graph:dimacs}}"
            raise InputError(f"PACE's format has no weights; {advice}")


@functools.cache
def _module(code: bytes, file: str, version: str) -> ModuleType:
    module = sys.modules[f"mvc_user_{version}"] = ModuleType(f"mvc_user_{version}")
    module.__file__ = file
    lines = decode_source(code).splitlines(keepends=True)
    linecache.cache[file] = (len(code), None, lines, file)  # for tracebacks
    exec(compile(code, file, "exec"), vars(module))
    return module


def program_solver(name: str, command: Any) -> Solver:
    """Take a program's command. An `[exact]` after it or its name declares that it is exact."""
    name, is_exact = _without_mark(name)
    if isinstance(command, str):
        command, is_marked = _without_mark(command)
        is_exact |= is_marked
    program = parse_program(command, name)
    algorithm = f"program {shlex.join(program.words)}"
    return Solver(name, algorithm, program.version, exact=is_exact, program=program)


def _without_mark(text: str) -> tuple[str, bool]:
    """Return a text without a final `[exact]`, and whether it had one."""
    return text.removesuffix("[exact]").rstrip(), text.endswith("[exact]")


def split_name(text: str) -> tuple[str | None, str]:
    """Split `NAME=algorithm` in two. The name is None if there is none."""
    named = re.fullmatch(r"([^=\[:]+)=(.+)", text)
    if named and not os.path.isfile(text.rpartition(":")[0]):
        return named[1].strip(), named[2].strip()
    return None, text.strip()


def parse_solver(wanted: str | Callable[..., Any], name: Any = None) -> Solver:
    """Take `name=algorithm[parameter=value,reduce,exact]`, or a function.

    A function is declared exact by a `name` that ends with `[exact]`.
    """
    settings: list[str] = []
    if isinstance(wanted, str):
        written, text = split_name(wanted)
        name = name or written or text
        wanted, settings = split_settings(text)
    elif name:
        name, is_declared = _without_mark(str(name))
        settings = ["exact"] if is_declared else []
    algorithm, switches = find_algorithm(wanted), ("exact", *declared("study"))
    if "exact" in settings and algorithm.built_in and not algorithm.exact:
        raise InputError(f"{algorithm.name} is a heuristic; [exact] is for algorithms of your own")
    given = parse_settings(it for it in settings if it not in switches)
    chosen: dict[str, Any] = {it: True for it in declared("study") if it in settings}
    chosen |= {it: given.pop(it) for it in declared("study") if it in given}
    Options(**chosen)
    version, code, file = solver_version(), b"", None
    if not algorithm.built_in:
        function = algorithm.own_function()
        file = local_file(wanted.rpartition(":")[0]) if isinstance(wanted, str) else None
        code = file.read_bytes() if file else _pickled(function, algorithm.name)
        own = digest(code if file else _identity(function).encode())
        version = f"{own}+{version}" if chosen else own  # with such options, our code runs too
    return Solver(
        name=str(name or algorithm.name),
        algorithm=algorithm.name if algorithm.built_in or file else f"function {algorithm.name}",
        version=version,
        parameters=algorithm.settings(given),
        chosen=chosen,
        exact=algorithm.exact or "exact" in settings,
        code=code,
        file=str(file or ""),
    )


def _pickled(function: Callable[..., Any], name: str) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"{name} cannot be sent to another process: {error}") from None


def _identity(value: Any, depth: int = 0) -> str:
    """Describe a function by its code and the values it refers to. Pickles vary between runs."""
    if depth > 6:
        return ""
    if isinstance(value, functools.partial):
        value = (value.func, value.args, value.keywords)
    if isinstance(value, dict):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return repr([_identity(each, depth + 1) for each in value])
    if isinstance(value, set | frozenset):
        return repr(sorted(_identity(each, depth + 1) for each in value))
    if inspect.iscode(value):
        return _identity((value.co_code, value.co_names, value.co_consts), depth)
    if inspect.isfunction(value := inspect.unwrap(value)):
        used = inspect.getclosurevars(value)
        parts = (
            value.__code__,
            value.__defaults__,
            value.__kwdefaults__,
            used.nonlocals,
            used.globals,
        )
        return repr([_identity(each, depth + 1) for each in parts])
    if callable(value) and not inspect.isclass(value) and hasattr(value, "__dict__"):
        return _identity((type(value).__call__, vars(value)), depth + 1)
    return re.sub(r" at 0x\w+| from '.*'", "", repr(value))
