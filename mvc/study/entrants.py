"""The algorithms of a study, each with all that decides whether two runs may be compared."""

import functools
import hashlib
import inspect
import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cloudpickle

from mvc import __version__
from mvc.errors import InputError
from mvc.registry import find_algorithm, parse_settings
from mvc.user_code import local_file

_SOLVER_SOURCES = ("mvc/*.py", "mvc/reduce/*.py", "heuristics/*.py", "exact/**/*.py")


@dataclass(frozen=True)
class Entrant:
    """`code` carries a user's algorithm to a worker: a file's source, or a pickled function."""

    name: str
    algorithm: str
    version: str
    parameters: dict[str, Any]
    reduce: bool
    time_limit: float
    max_steps: int | None
    exact: bool = False
    code: bytes = field(default=b"", repr=False)

    @property
    def description(self) -> dict[str, Any]:
        names = ("algorithm", "version", "parameters", "reduce", "time_limit", "max_steps")
        return {name: getattr(self, name) for name in names}

    @property
    def key(self) -> str:
        return _digest(json.dumps(self.description, sort_keys=True).encode())


@functools.cache
def solver_version() -> str:
    """The release and a hash of the solvers' source, so that a checkout's edits count too."""
    root = Path(__file__).resolve().parents[2]
    files = sorted(file for pattern in _SOLVER_SOURCES for file in root.glob(pattern))
    return f"{__version__}+{_digest(b''.join(map(Path.read_bytes, files)))[:8]}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def enter_all(wanted: Any, time_limit: float, max_steps: int | None) -> list[Entrant]:
    """`wanted` is a list, a mapping from names, or one string with commas."""
    if isinstance(wanted, str):
        wanted = re.findall(r"(?:[^,\[\s]|\[[^\]]*\]?)(?:[^,\[]|\[[^\]]*\]?)*", wanted)
    pairs: Iterable[tuple[Any, Any]] = (
        wanted.items() if isinstance(wanted, Mapping) else ((None, each) for each in wanted)
    )
    entrants: dict[str, Entrant] = {}
    for name, each in pairs:
        entrant = enter(each, time_limit, max_steps, name)
        if entrants.setdefault(entrant.name, entrant).key != entrant.key:
            raise InputError(f"two algorithms are named {entrant.name}; pass {{name: algorithm}}")
    return list(entrants.values())


def enter(
    wanted: str | Callable[..., Any], time_limit: float, max_steps: int | None, name: Any = None
) -> Entrant:
    """Take `algorithm[parameter=value,reduce]`, or a function."""
    settings: list[str] = []
    if isinstance(wanted, str):
        name = name or wanted.strip()
        if variant := re.fullmatch(r"(.*?)\[(.*)\]", wanted.strip()):
            wanted, settings = variant[1], [each.strip() for each in variant[2].split(",")]
        wanted = wanted.strip()
    solver = find_algorithm(wanted)
    given = parse_settings(each for each in settings if each not in ("reduce", ""))
    version, code = solver_version(), b""
    if not solver.built_in:
        function = solver.load()
        file = local_file(wanted.rpartition(":")[0]) if isinstance(wanted, str) else None
        code = file.read_bytes() if file else _pickled(function, solver.name)
        own = _digest(code if file else _identity(function).encode())
        version = f"{own}+{version}" if "reduce" in settings else own
    return Entrant(
        name=str(name or solver.name),
        algorithm=solver.name if solver.built_in or file else f"function {solver.name}",
        version=version,
        parameters=solver.settings(given),
        reduce="reduce" in settings,
        time_limit=float(time_limit),
        max_steps=max_steps,
        exact=solver.exact,
        code=code,
    )


def _pickled(function: Callable[..., Any], name: str) -> bytes:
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
