"""Machine code in files, each sealed with all that it must fit."""

import contextlib
import functools
import hashlib
import importlib.util
import json
import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mvc.compiled.cache import code_folder, fingerprint

BUILT = Path(__file__).with_name("built")  # filled when a wheel is made

# Any other setting of Numba's is taken to change the code, so that a new one cannot be missed.
_HARMLESS_SETTINGS = ("CACHE_", "CUDA", "THREAD", "DISABLE_JIT", "WARNINGS", "COLOR_SCHEME")
_COMPILER = ("dispatchers", "entry", "intrinsics")
_SEAL_BYTES = hashlib.sha256().digest_size


class Code(NamedTuple):
    symbol: str
    results: str  # as a format of `struct`
    returns_tuple: bool
    needs: list[str]  # the symbols that it takes from the process
    image: bytes


def numba_settings() -> list[tuple[str, str]]:
    settings = [
        (name, value)
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and not any(part in name for part in _HARMLESS_SETTINGS)
    ]
    with contextlib.suppress(OSError):
        settings.append(("file", Path(".numba_config.yaml").read_text(errors="replace")))
    return settings


def processor() -> tuple[str, str, str]:
    from llvmlite import binding

    features = ""
    with contextlib.suppress(RuntimeError):  # where LLVM cannot tell, it goes by the name
        features = binding.get_host_cpu_features().flatten()
    # On macOS the triple ends with the kernel's release, which changes at every update.
    triple = re.sub(r"(?<=darwin)[\d.]+", "", binding.get_process_triple())
    return triple, binding.get_host_cpu_name(), features


def _versions() -> tuple[object, ...]:
    """Return the versions that the code must fit.

    The code uses only NumPy's binary interface, which stays the same within a major version.
    """
    import llvmlite

    spec = importlib.util.find_spec("numba")
    try:  # either other way to learn Numba's version takes longer than a small solve
        numba = Path((spec and spec.origin) or "").with_name("_version.py").read_text()
    except (OSError, ValueError):
        from importlib.metadata import version

        numba = version("numba")
    # A build runs in an environment of its own, which may have later patches of these two.
    minors = [
        re.findall(r"""(?:^|["'])(\d+\.\d+)\.""", it)[:1] for it in (numba, llvmlite.__version__)
    ]
    python = sys.implementation.cache_tag, object.__basicsize__
    return minors, np.__version__.partition(".")[0], python


@functools.cache
def surroundings() -> tuple[object, ...]:
    """Return all that decides a function's code, beside its own source and its arguments."""
    compiler = [fingerprint(f"mvc.compiled.compiler.{name}") for name in _COMPILER]
    return numba_settings(), processor(), _versions(), compiler


class CodeFile:
    """The file that stores one function's machine code, for one signature and one environment."""

    def __init__(self, function: str, source: str | None, signature: str) -> None:
        self.key = hashlib.sha256(repr((function, source, signature, surroundings())).encode())
        self.name = f"{function}-{self.key.hexdigest()[:20]}"

    def _seal(self, content: bytes) -> bytes:
        digest = self.key.copy()
        digest.update(content)
        return digest.digest()

    def read(self, folder: Path | None = None) -> Code | None:
        """Return the stored code, or None.

        A file that is damaged, or was made for anything else, counts as none.
        """
        if folder is None:
            return self.read(BUILT) or self.read(code_folder())
        try:
            sealed = (folder / self.name).read_bytes()
        except OSError:
            return None
        content = sealed[_SEAL_BYTES:]
        if sealed[:_SEAL_BYTES] != self._seal(content):
            return None
        header, _, image = content.partition(b"\n")
        return Code._make([*json.loads(header), image])

    def write(self, code: Code, folder: Path) -> None:
        """Store the code.

        Others see all of the file or none. Where it cannot be written, it is left out.
        """
        content = json.dumps(code[:-1]).encode() + b"\n" + code.image
        draft = folder / f"{self.name}.{os.urandom(8).hex()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(self._seal(content) + content)
            draft.replace(folder / self.name)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
