"""Compile every hot loop ahead of its use. As a program, this fills a wheel's folder of code."""

import functools
import importlib
import multiprocessing
import re
import signal
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mvc.compiled.cache import PACKAGES, ROOT
from mvc.compiled.jit import CompiledFunction
from mvc.compiled.kinds import Signature, described
from mvc.compiled.signatures import foresee
from mvc.compiled.store import BUILT
from mvc.errors import SolverError
from mvc.runtime.cores import core_count

_MARKED = re.compile(r"^@compiled\b.*\ndef (\w+)", re.MULTILINE)
_MOST_PROCESSES = 4  # each takes some 300 MB, and more would wait for the longest function


@functools.cache
def all_functions() -> dict[str, tuple[CompiledFunction, Signature]]:
    functions = [
        getattr(importlib.import_module(_module_name(path)), name)
        for package in PACKAGES
        for path in sorted((ROOT / package).rglob("*.py"))
        for name in _MARKED.findall(path.read_text(encoding="utf-8"))
    ]
    return {each.name: (each, signature) for each, signature in foresee(functions).items()}


def _module_name(path: Path) -> str:
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def missing(folder: Path | None = None) -> list[str]:
    """Return the functions without code that fits: in this folder, or wherever a solve looks."""
    return [
        name
        for name, (function, signature) in all_functions().items()
        if not function.file(signature).read(folder)
    ]


def compile_all(*, in_parallel: bool = False, copy_to: Path | None = None) -> None:
    """Compile all code that is missing. One function that fails does not hold up the others."""
    names = missing(copy_to)
    work = functools.partial(_compile, copy_to)
    processes = min(core_count(), len(missing()), _MOST_PROCESSES) if in_parallel else 1
    if processes <= 1:
        failures = list(map(work, names))
    else:
        silent_ctrl_c = signal.SIGINT, signal.SIG_DFL
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(processes, context, signal.signal, silent_ctrl_c) as pool:
            failures = list(pool.map(work, names))
    if any(failures):
        raise SolverError("\n".join(filter(None, failures)))


def _compile(copy_to: Path | None, name: str) -> str | None:
    """Compile one function, and return what went wrong, if anything."""
    function, signature = all_functions()[name]
    try:
        code = function.prepare(signature)
    except Exception as error:
        return f"cannot compile {name}({', '.join(map(described, signature))}): {error}"
    if copy_to:
        function.file(signature).write(code, copy_to)
    return None


def _build() -> None:
    wanted = {function.file(signature).name for function, signature in all_functions().values()}
    for path in BUILT.glob("*"):  # an earlier build in the same folder
        if path.name not in wanted:
            path.unlink()
    compile_all(in_parallel=True, copy_to=BUILT)


if __name__ == "__main__":
    _build()
