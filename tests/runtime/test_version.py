import subprocess
import sys
from pathlib import Path

from mvc.runtime.version import solver_sources

EVERY_SOLVER = """
import importlib, pkgutil, sys, exact, heuristics, mvc.solving.engine, mvc.reduce.complement
for package in (exact, heuristics):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if not module.name.startswith("exact.workers.backends."):  # some cannot share a process
            importlib.import_module(module.name)
for name, module in sys.modules.items():
    if name.partition(".")[0] in ("mvc", "exact", "heuristics"):
        print(module.__file__)
"""


def test_the_version_covers_every_file_that_a_solver_loads():
    listed = subprocess.check_output([sys.executable, "-c", EVERY_SOLVER], text=True)
    loaded = {Path(line).resolve() for line in listed.splitlines()}
    assert len(loaded) > 50
    assert loaded <= set(solver_sources())
