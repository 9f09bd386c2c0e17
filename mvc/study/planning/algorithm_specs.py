"""The algorithms of a study, each with all that decides whether two runs may be compared."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from mvc.errors import InputError
from mvc.jobs.solvers import Solver, parse_solver, program_solver, split_name
from mvc.request.notation import split_names, variants, with_settings
from mvc.runtime.version import CONTINUED_VERSIONS, digest, solver_version


@dataclass(frozen=True)
class Definition:
    """What the user typed, so that a later command can make the algorithm again.

    `kind` is "name", "program", "function" or "external". `folder` leads from the study to where
    it was typed, and `files` must be found from there.
    """

    kind: str
    text: str = ""
    folder: str = ""
    files: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class AlgorithmSpec(Solver):
    """A solver under a study's limits. Its runs are stored under the hash of its description."""

    time_limit: float
    max_steps: int | None = None
    definition: Definition = Definition("external")

    @property
    def description(self) -> dict[str, Any]:
        names = ("algorithm", "version", "parameters", "time_limit", "max_steps")
        reruns = {"rerun": self.rerun} if self.rerun else {}
        declared = {"exact": True} if self.exact and self.is_own else {}
        described = {name: getattr(self, name) for name in names} | {"reduce": False}
        return described | self.chosen | reruns | declared

    @property
    def key(self) -> str:
        return key_of(self.description)


def key_of(description: Mapping[str, Any]) -> str:
    return digest(json.dumps(description, sort_keys=True).encode())


def key_today(description: Mapping[str, Any]) -> str:
    """Return the key that a stored run would have today, if its release still counts."""
    version = description.get("version", "")
    for release in CONTINUED_VERSIONS:
        version = version.replace(release, solver_version())
    return key_of({**description, "version": version})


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
    for solver in (program_solver(str(name), command) for name, command in wanted.items()):
        assert solver.program
        text = solver.algorithm.removeprefix("program ")
        definition = Definition("program", text, files=solver.program.named_files)
        specs.append(_limited(solver, time_limit, max_steps, definition))
    return specs


def _limited(
    solver: Solver, seconds: float, steps: int | None, definition: Definition
) -> AlgorithmSpec:
    return AlgorithmSpec(
        **vars(solver), time_limit=float(seconds), max_steps=steps, definition=definition
    )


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
        stem = name or split_name(variant.text)[0]
        yield stem and with_settings(str(stem), variant.varied), variant.text


def parse_spec(
    wanted: str | Callable[..., Any], time_limit: float, max_steps: int | None, name: Any = None
) -> AlgorithmSpec:
    """Parse one algorithm, as `parse_solver` does."""
    is_text = isinstance(wanted, str)
    definition = ("name", split_name(str(wanted))[1]) if is_text else ("function", python_version())
    return _limited(parse_solver(wanted, name), time_limit, max_steps, Definition(*definition))


def python_version() -> str:
    """Return the version of this Python.

    A pickled function runs only on the Python that pickled it.
    """
    return f"Python {sys.version_info.major}.{sys.version_info.minor}"
