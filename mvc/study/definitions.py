"""Make a stored study's algorithms again, from what the user once typed."""

import contextlib
import os
import pickle
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from mvc.errors import InputError
from mvc.study.planning.algorithm_specs import (
    AlgorithmSpec,
    apart_from,
    parse_programs,
    parse_spec,
    python_version,
)
from mvc.study.planning.joining import way_from
from mvc.study.planning.plan import Configuration, Settings
from mvc.study.storage.store import Store


def located(spec: AlgorithmSpec, study_folder: Path) -> AlgorithmSpec:
    """Note in which folder a user's algorithm was named, so that its files can be found later."""
    if not spec.is_own:
        return spec
    return replace(
        spec, definition=replace(spec.definition, folder=way_from(study_folder, os.getcwd()))
    )


def function_key(description: dict[str, object]) -> str:
    """Return the key under which the store keeps a function that was passed as an object."""
    return f"{description['algorithm']} {description['version']}"


def remake(configuration: Configuration, settings: Settings, store: Store) -> AlgorithmSpec:
    """Rebuild a stored algorithm. Files are read again, so that an edit or a rebuild is seen."""
    study_folder = store.folder
    typed_in = (
        [study_folder / configuration.definition.folder] if configuration.definition.folder else []
    )
    faults = []
    for folder in filter(Path.is_dir, [*typed_in, Path.cwd()]):
        with contextlib.chdir(folder):
            try:
                return located(_made_here(configuration, settings, store), study_folder)
            except InputError as error:
                faults.append(error)
    raise faults[0]


def _made_here(configuration: Configuration, settings: Settings, store: Store) -> AlgorithmSpec:
    definition, limits = configuration.definition, (settings.time_limit, settings.max_steps)
    declared = configuration.name + ("[exact]" if configuration.exact else "")
    for file in definition.files:
        if not os.path.isfile(file):
            raise InputError(f"{file} is missing")
    if definition.kind == "program":
        return parse_programs({declared: definition.text}, *limits)[0]
    if definition.kind == "name":
        return parse_spec(definition.text, *limits, configuration.name)
    if (key := function_key(configuration.description)) not in store.input_keys():
        raise InputError("it is a Python function of which the study has no copy")
    if definition.text != python_version():
        raise InputError(f"it is a function of {definition.text}")
    code = store.input(key)
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        function: Any = pickle.loads(code)
    except Exception as error:
        raise InputError(f"{type(error).__name__}: {error}") from None
    if _is_imported(function):
        return parse_spec(function, *limits, declared)  # it may have been edited
    description = apart_from(configuration.description, "reduce")
    description |= {"time_limit": float(limits[0]), "max_steps": limits[1]}
    return AlgorithmSpec(configuration.name, **description, code=code, definition=definition)


def _is_imported(function: object) -> bool:
    module = sys.modules.get(getattr(function, "__module__", ""))
    return getattr(module, getattr(function, "__qualname__", ""), None) is function
