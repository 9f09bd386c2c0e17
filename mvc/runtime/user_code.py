"""Find a user's own algorithm."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from mvc.errors import InputError


def load_function(home: str) -> Callable[..., Any]:
    """Load `module:function` or `file.py:function`. Modules are sought in this folder first."""
    source, _, name = home.rpartition(":")
    try:
        module = _load_module(source)
    except Exception as error:
        raise InputError(f"cannot load {source}: {type(error).__name__}: {error}") from error
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        raise InputError(f"{source} has no function {name!r}")
    return function


def local_file(source: str) -> Path | None:
    """Return the file that `module` or `file.py` means, unless it is an installed module."""
    path = Path(source if source.endswith(".py") else f"{source}.py").resolve()
    return path if source.endswith(".py") or path.is_file() else None


def _load_module(source: str) -> ModuleType:
    path = local_file(source)
    folder = str(path.parent if path else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    if not path:
        return importlib.import_module(source)
    # Under a name of its own, a user's `heuristics.py` does not clash with our package.
    name = f"mvc_user_{path.stem}"
    if getattr(sys.modules.get(name), "__file__", None) != str(path):
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec
        assert spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
