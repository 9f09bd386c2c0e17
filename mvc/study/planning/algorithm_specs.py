"""The algorithms of a study, each with all that decides whether two runs may be compared."""

import functools
import inspect
import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import cloudpickle

from mvc.errors import InputError
from mvc.options import Options
from mvc.registry import find_algorithm, parse_settings
from mvc.runtime.user_code import local_file
from mvc.runtime.version import digest, solver_version
from mvc.study.planning.grids import split_names, split_settings, variants, with_settings
from mvc.study.planning.program import Program, parse_program


@dataclass(frozen=True)
class Recipe:
    """What the user typed, so that a later command can make the algorithm again.

    `kind` is "name", "program", "function" or "external". `folder` leads from the study to where
    it was typed, and `files` must be found from there.
    """

    kind: str
    text: str = ""
    folder: str = ""
    files: tuple[str, ...] = ()


@dataclass(frozen=True)
class AlgorithmSpec:
    """`code` carries a user's algorithm to a worker: a file's source, or a pickled function.

    `rerun` counts the times that the user has set its runs aside.
    """

    name: str
    algorithm: str
    version: str
    parameters: dict[str, Any]
    reduce: bool
    time_limit: float
    max_steps: int | None
    exact: bool = False
    code: bytes = field(default=b"", repr=False)
    file: str = ""
    program: Program | None = None
    recipe: Recipe = field(default=Recipe("external"))
    rerun: int = 0

    @property
    def is_own(self) -> bool:
        return bool(self.code or self.program)

    @property
    def description(self) -> dict[str, Any]:
        names = ("algorithm", "version", "parameters", "reduce", "time_limit", "max_steps")
        reruns = {"rerun": self.rerun} if self.rerun else {}
        declared = {"exact": True} if self.exact and self.is_own else {}
        return {name: getattr(self, name) for name in names} | reruns | declared

    @property
    def key(self) -> str:
        return key_of(self.description)


def key_of(description: Mapping[str, Any]) -> str:
    return digest(json.dumps(description, sort_keys=True).encode())


def apart_from(description: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in description.items() if name not in names}


def rerun_key(description: Mapping[str, Any]) -> str:
    """Return the key of an algorithm that is run again.

    Runs that were set aside are outdated under every limit.
    """
    return key_of(apart_from(description, "time_limit", "max_steps", "rerun"))


def parse_programs(wanted: Any, time_limit: float, max_steps: int | None) -> list[AlgorithmSpec]:
    """Parse the user's programs. `wanted` maps names to commands, or lists `NAME=COMMAND`."""
    if not isinstance(wanted, Mapping):
        texts, wanted = [wanted] if isinstance(wanted, str) else wanted, {}
        for text in texts:
            if not (parts := re.fullmatch(r"([^={]+)=(.*)", str(text), re.DOTALL)):
                raise InputError(f"a program is given as NAME=COMMAND, not as {text!r}")
            if wanted.setdefault(parts[1].strip(), parts[2]) != parts[2]:
                raise InputError(f"two programs are named {parts[1]}")
    specs = []
    for name, command in wanted.items():
        name, is_exact = _without_mark(str(name))
        if isinstance(command, str):
            command, is_marked = _without_mark(command)
            is_exact |= is_marked
        program = parse_program(command, name)
        text = shlex.join(program.words)
        recipe = Recipe("program", text, files=program.named_files)
        limits = float(time_limit), max_steps
        spec = AlgorithmSpec(name, f"program {text}", program.version, {}, False, *limits)
        specs.append(replace(spec, program=program, recipe=recipe, exact=is_exact))
    return specs


def _without_mark(text: str) -> tuple[str, bool]:
    """Return a text without a final `[exact]`, and whether it had one."""
    return text.removesuffix("[exact]").rstrip(), text.endswith("[exact]")


def parse_specs(wanted: Any, time_limit: float, max_steps: int | None) -> list[AlgorithmSpec]:
    """Parse the user's algorithms.

    `wanted` is a list, a mapping from names, or one string with commas.
    """
    if isinstance(wanted, str):
        wanted = split_names(wanted)
    pairs: Iterable[tuple[Any, Any]] = (
        wanted.items() if isinstance(wanted, Mapping) else ((None, each) for each in wanted)
    )
    specs: dict[str, AlgorithmSpec] = {}
    for name, each in (variant for pair in pairs for variant in _variants(*pair)):
        spec = parse_spec(each, time_limit, max_steps, name)
        if specs.setdefault(spec.name, spec).key != spec.key:
            raise InputError(f"two algorithms are named {spec.name}; pass {{name: algorithm}}")
    return list(specs.values())


def _variants(name: Any, wanted: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each variant of a grid, with its name.

    A grid with a name gives each of its variants that name and the settings that vary.
    """
    if not isinstance(wanted, str):
        yield name, wanted
        return
    for variant in variants(wanted):
        stem = name or _split_name(variant.text)[0]
        yield stem and with_settings(str(stem), variant.varied), variant.text


def _split_name(text: str) -> tuple[str | None, str]:
    named = re.fullmatch(r"([^=\[:]+)=(.+)", text)
    if named and not os.path.isfile(text.rpartition(":")[0]):
        return named[1].strip(), named[2].strip()
    return None, text.strip()


def parse_spec(
    wanted: str | Callable[..., Any], time_limit: float, max_steps: int | None, name: Any = None
) -> AlgorithmSpec:
    """Take `name=algorithm[parameter=value,reduce,exact]`, or a function.

    A function is declared exact by a `name` that ends with `[exact]`.
    """
    settings: list[str] = []
    if name and not isinstance(wanted, str):
        name, is_declared = _without_mark(str(name))
        settings += ["exact"] * is_declared
    recipe = Recipe("function", python_version())
    if isinstance(wanted, str):
        written, text = _split_name(wanted)
        name, recipe = name or written or text, Recipe("name", text)
        wanted, settings = split_settings(text)
    solver = find_algorithm(wanted)
    given = parse_settings(each for each in settings if each not in ("reduce", "exact"))
    if "exact" in settings and solver.built_in and not solver.exact:
        raise InputError(f"{solver.name} is a heuristic; [exact] is for algorithms of your own")
    version, code, file = solver_version(), b"", None
    if not solver.built_in:
        function = solver.own_function()
        file = local_file(wanted.rpartition(":")[0]) if isinstance(wanted, str) else None
        code = file.read_bytes() if file else _pickled(function, solver.name)
        own = digest(code if file else _identity(function).encode())
        version = f"{own}+{version}" if "reduce" in settings else own
    return AlgorithmSpec(
        name=str(name or solver.name),
        algorithm=solver.name if solver.built_in or file else f"function {solver.name}",
        version=version,
        parameters=solver.settings(given),
        reduce="reduce" in settings,
        time_limit=float(time_limit),
        max_steps=max_steps,
        exact=solver.exact or "exact" in settings,
        code=code,
        file=str(file or ""),
        recipe=recipe,
    )


def check_weights(spec: AlgorithmSpec, weighted: bool) -> None:
    """Refuse an algorithm or program that could not see the weights."""
    if not spec.is_own:
        Options(algorithm=spec.algorithm).check_weights(weighted)
    elif spec.program and weighted and spec.program.graph_format == "pace":
        raise InputError(
            f"PACE's format has no weights; give {spec.name} {{graph:metis}} or {{graph:dimacs}}"
        )


def python_version() -> str:
    """Return the version of this Python.

    A pickled function runs only on the Python that pickled it.
    """
    return f"Python {sys.version_info.major}.{sys.version_info.minor}"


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
