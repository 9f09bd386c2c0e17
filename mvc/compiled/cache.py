"""Where compiled code and downloads are kept."""

import functools
import hashlib
import os
import re
import tempfile
from pathlib import Path

import platformdirs

_ROOT = Path(__file__).resolve().parents[2]
_OWN_IMPORT = re.compile(rb"^from ((?:mvc|exact|heuristics)\.[\w.]+) import", re.MULTILINE)


def cache_folder() -> Path:
    return Path(os.environ.get("MVC_CACHE") or platformdirs.user_cache_dir("mvc"))


@functools.cache
def _source(module: str) -> bytes:
    stem = _ROOT.joinpath(*module.split("."))
    path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@functools.cache
def fingerprint(module: str) -> str:
    """Hash the source of one of our modules and of all that it imports from ours."""
    modules = [module]
    for name in modules:
        imported = dict.fromkeys(found.decode() for found in _OWN_IMPORT.findall(_source(name)))
        modules.extend([other for other in imported if other not in modules])
    return hashlib.sha256(b"".join(map(_source, modules))).hexdigest()[:16]


@functools.cache
def code_folder() -> Path | None:
    """Return a writable folder for compiled code, or None if there is none."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "compiled")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
