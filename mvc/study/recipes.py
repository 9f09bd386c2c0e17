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
from mvc.study.planning.plan import Entrant, Settings
from mvc.study.storage.store import Store


def located(spec: AlgorithmSpec, study_folder: Path) -> AlgorithmSpec:
    """Note where it was typed."""
    if not spec.is_own:
        return spec
    return replace(spec, recipe=replace(spec.recipe, folder=way_from(study_folder, os.getcwd())))


def function_key(description: dict[str, object]) -> str:
    """Return the key under which the store keeps a function that was passed as an object."""
    return f"{description['algorithm']} {description['version']}"


def remake(entrant: Entrant, settings: Settings, store: Store) -> AlgorithmSpec:
    """Rebuild a stored algorithm. Files are read again, so that an edit or a rebuild is seen."""
    study_folder = store.folder
    typed_in = [study_folder / entrant.recipe.folder] if entrant.recipe.folder else []
    faults = []
    for folder in filter(Path.is_dir, [*typed_in, Path.cwd()]):
        with contextlib.chdir(folder):
            try:
                return located(_made_here(entrant, settings, store), study_folder)
            except InputError as error:
                faults.append(error)
    raise faults[0]


def _made_here(entrant: Entrant, settings: Settings, store: Store) -> AlgorithmSpec:
    recipe, limits = entrant.recipe, (settings.time_limit, settings.max_steps)
    declared = entrant.name + "[exact]" * entrant.exact
    for file in recipe.files:
        if not os.path.isfile(file):
            raise InputError(f"{file} is missing")
    if recipe.kind == "program":
        return parse_programs({declared: recipe.text}, *limits)[0]
    if recipe.kind == "name":
        return parse_spec(recipe.text, *limits, entrant.name)
    if (key := function_key(entrant.description)) not in store.input_keys():
        raise InputError("it is a Python function of which the study has no copy")
    if recipe.text != python_version():
        raise InputError(f"it is a function of {recipe.text}")
    code = store.input(key)
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        function: Any = pickle.loads(code)
    except Exception as error:
        raise InputError(f"{type(error).__name__}: {error}") from None
    if _is_imported(function):
        return parse_spec(function, *limits, declared)  # it may have been edited
    description = apart_from(entrant.description, "reduce")
    description |= {"time_limit": float(limits[0]), "max_steps": limits[1]}
    return AlgorithmSpec(entrant.name, **description, code=code, recipe=recipe)


def _is_imported(function: object) -> bool:
    module = sys.modules.get(getattr(function, "__module__", ""))
    return getattr(module, getattr(function, "__qualname__", ""), None) is function
