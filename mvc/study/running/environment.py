"""The packages and hardware that a run had."""

import contextlib
import functools
import os
import platform
import re
from importlib import metadata
from pathlib import Path

import psutil

from mvc.runtime.version import digest, solver_version

_PACKAGES = ("numba", "numpy", "ortools", "pulp", "python-sat", "scipy")


@functools.cache
def describe_environment() -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    return {
        # Not its name, since reports are passed on.
        "machine": digest(platform.node().encode(errors="replace"))[:8],
        "processor": processor,
        "cores": str(os.cpu_count()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "mvc": solver_version(),
        **{package: metadata.version(package) for package in _PACKAGES},
    }
