"""Minimum vertex cover: proved optima, fast local search, and studies that compare them.

The names in `__all__` are the public interface. All modules inside are internal.
"""

import importlib
from typing import TYPE_CHECKING

from mvc.errors import (
    IncompleteError,
    InputError,
    InputWarning,
    InvalidSolutionError,
    MvcError,
    SolverError,
)

__version__ = "1.1.0"

__all__ = [
    "Counts",
    "CrossCheck",
    "Graph",
    "IncompleteError",
    "InputError",
    "InputWarning",
    "InvalidSolutionError",
    "Kernel",
    "MvcError",
    "Result",
    "Run",
    "SolverError",
    "Study",
    "all_optima",
    "as_graph",
    "check_certificate",
    "count",
    "crosscheck",
    "kernelize",
    "maximum_clique",
    "maximum_independent_set",
    "open_study",
    "read",
    "read_many",
    "repair",
    "run_study",
    "solve",
    "solve_many",
    "verify",
]

# Imported on first use, so that `mvc --help` and worker processes never wait for NumPy.
_HOMES = {
    "api.certificates": "check_certificate",
    "api.graphs": "as_graph repair verify",
    "api.solving": "all_optima count kernelize maximum_clique maximum_independent_set solve",
    "batch.api": "read_many solve_many",
    "crosschecking.api": "CrossCheck crosscheck",
    "api.reading": "read",
    "graph": "Graph",
    "result": "Result",
    "runtime.run": "Run",
    "solving.counts": "Counts",
    "solving.kernelization": "Kernel",
    "study.launch": "run_study",
    "study.results.study": "Study open_study",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:
    from mvc.api.certificates import check_certificate
    from mvc.api.graphs import as_graph, repair, verify
    from mvc.api.reading import read
    from mvc.api.solving import (
        all_optima,
        count,
        kernelize,
        maximum_clique,
        maximum_independent_set,
        solve,
    )
    from mvc.batch.api import read_many, solve_many
    from mvc.crosschecking.api import CrossCheck, crosscheck
    from mvc.graph import Graph
    from mvc.result import Result
    from mvc.runtime.run import Run
    from mvc.solving.counts import Counts
    from mvc.solving.kernelization import Kernel
    from mvc.study.launch import run_study
    from mvc.study.results.study import Study, open_study
else:

    def __getattr__(name):
        if name not in _HOME_OF:
            raise AttributeError(f"module 'mvc' has no attribute {name!r}")
        return getattr(importlib.import_module(f"mvc.{_HOME_OF[name]}"), name)

    def __dir__():
        return __all__
