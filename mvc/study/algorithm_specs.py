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
from mvc.runtime.user_code import local_file

# Every other folder counts, so that a new one cannot be forgotten.
_NEVER_RUN_BY_SOLVERS = {"cli", "formats", "report", "study"}


@dataclass(frozen=True)
class AlgorithmSpec:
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
    return f"{__version__}+{_digest(b''.join(map(Path.read_bytes, solver_sources())))[:8]}"


def solver_sources() -> list[Path]:
    root = Path(__file__).resolve().parents[2]
    return sorted(
        file
        for package in ("mvc", "exact", "heuristics")
        for file in (root / package).rglob("*.py")
        if file.relative_to(root).parts[1] not in _NEVER_RUN_BY_SOLVERS
    )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def parse_specs(wanted: Any, time_limit: float, max_steps: int | None) -> list[AlgorithmSpec]:
    """`wanted` is a list, a mapping from names, or one string with commas."""
    if isinstance(wanted, str):
        wanted = re.findall(r"(?:[^,\[\s]|\[[^\]]*\]?)(?:[^,\[]|\[[^\]]*\]?)*", wanted)
    pairs: Iterable[tuple[Any, Any]] = (
        wanted.items() if isinstance(wanted, Mapping) else ((None, each) for each in wanted)
    )
    specs: dict[str, AlgorithmSpec] = {}
    for name, each in pairs:
        spec = parse_spec(each, time_limit, max_steps, name)
        if specs.setdefault(spec.name, spec).key != spec.key:
            raise InputError(f"two algorithms are named {spec.name}; pass {{name: algorithm}}")
    return list(specs.values())


def parse_spec(
    wanted: str | Callable[..., Any], time_limit: float, max_steps: int | None, name: Any = None
) -> AlgorithmSpec:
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
    return AlgorithmSpec(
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
