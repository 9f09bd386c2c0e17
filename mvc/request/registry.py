"""The solvers by name. Each is a `module:function`, imported on first use."""

import difflib
import importlib
import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from mvc.errors import InputError
from mvc.runtime.user_code import as_solver, load_function

BACKENDS = ("scip", "cp-sat", "cbc")


@dataclass(frozen=True)
class Parameter:
    default: Any
    meaning: str
    least: float = 0
    most: float = math.inf
    choices: tuple[str, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        if self.choices:
            if value not in self.choices:
                raise InputError(f"{name} must be one of {', '.join(self.choices)}, not {value!r}")
            return value
        kind = type(self.default)
        try:
            if self.least <= float(value) <= self.most and kind(value) == float(value):
                return kind(value)
        except (TypeError, ValueError, OverflowError):
            pass
        noun = "a whole number" if kind is int else "a number"
        raise InputError(f"{name} must be {noun} from {self.least} to {self.most}, not {value!r}")


# What `mvc` needs of the solvers besides the algorithms.
_HELPERS = {
    "settle small": "exact.portfolio.small:settle",
    "settle pack": "exact.portfolio.small:settle_pack",
    "join cluster": "exact.search.cluster:join",
    "solve with log": "exact.portfolio.auto:solve_with_log",
    "build family": "exact.counting.solver:build_family",
    "clique model": "exact.workers.ilp_runner:model_of",
}


def helper(name: str) -> Callable[..., Any]:
    """Return a function of the solvers' packages that is no algorithm of its own."""
    return _load_own(_HELPERS[name])


def _load_own(home: str) -> Callable[..., Any]:
    module, name = home.split(":")
    try:
        function: Callable[..., Any] = getattr(importlib.import_module(module), name)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in ("exact", "heuristics"):
            raise
        raise InputError(f"a module of yours hides mvc's own {error.name}; rename it") from None
    return function


@dataclass(frozen=True)
class Algorithm:
    name: str
    home: str | Callable[..., Any]
    summary: str = "your own function"
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    _: KW_ONLY
    exact: bool = False
    takes_weights: bool = True
    reduces: bool = False
    spreads: bool = False  # over a cluster
    built_in: bool = True
    caveat: str = ""  # for the reader of a study's report

    @property
    def default_time_limit(self) -> float:
        return 600.0 if self.exact else 10.0

    def own_function(self) -> Callable[..., Any]:
        """Return a user's function as they wrote it."""
        return self.home if callable(self.home) else load_function(self.home)

    def load(self) -> Callable[..., Any]:
        if callable(self.home) or not self.built_in:
            return as_solver(self.own_function(), self.name)
        return _load_own(self.home)

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check the given parameters, and fill in the defaults."""
        if not self.built_in:
            return dict(given)
        for name in given.keys() - self.parameters.keys():
            known = ", ".join(self.parameters) or "none"
            raise InputError(f"{self.name} has no parameter {name!r} (it has: {known})")
        return {
            name: parameter.checked(name, given.get(name, parameter.default))
            for name, parameter in self.parameters.items()
        }


_BACKEND = {"backend": Parameter("scip", " | ".join(BACKENDS), choices=BACKENDS)}
_SAMPLING = {"sample_size": Parameter(50, "cover vertices drawn for each removal", 1, 10**6)}
_FORGETTING = {
    "forget_threshold": Parameter(0.5, "mean edge weight, per vertex, that sets it off", 0, 10**6),
    "kept_share": Parameter(0.3, "share of each edge weight that forgetting keeps", 0, 0.99),
}
_COOLING = {
    "start_temperature": Parameter(0.3, "temperature at the start", 1e-6, 10**6),
    "end_temperature": Parameter(0.08, "temperature when the budget ends", 1e-6, 10**6),
}
_FORCING = {"most_forced": Parameter(4, "most vertices forced in one perturbation", 1, 60)}

_ALL = (
    Algorithm(
        "auto",
        "exact.portfolio.auto:solve",
        "portfolio of all methods",
        exact=True,
        reduces=True,
        spreads=True,
    ),
    Algorithm(
        "ilp", "exact.ilp:solve", "clique ILP on the kernel", _BACKEND, exact=True, reduces=True
    ),
    Algorithm("ilp-plain", "exact.ilp_plain:solve", "one constraint an edge", _BACKEND, exact=True),
    Algorithm(
        "bnb",
        "exact.bnb.solver:solve",
        "branch and bound",
        exact=True,
        reduces=True,
        spreads=True,
        caveat="bnb reduces the graph and gets its covers from a local search, so its errors and "
        "times are not those of branch and bound alone. bnb-plain is that.",
    ),
    Algorithm("bnb-plain", "exact.bnb_plain:solve", "textbook branch and bound", exact=True),
    Algorithm(
        "branch-and-cut",
        "exact.branch_and_cut.solver:solve",
        "our LP search, on the graph as given",
        exact=True,
        spreads=True,
    ),
    Algorithm("local", "heuristics.local:solve", "the best anytime heuristic", reduces=True),
    Algorithm("greedy", "heuristics.greedy:solve", "reduce and peel, in linear time"),
    Algorithm("edge-deletion", "heuristics.edge_deletion:solve", "at most twice the optimum"),
    Algorithm("fastvc", "heuristics.fastvc:solve", "FastVC", _SAMPLING, takes_weights=False),
    Algorithm("numvc", "heuristics.numvc:solve", "NuMVC", _FORGETTING, takes_weights=False),
    Algorithm(
        "sa",
        "heuristics.sa:solve",
        "simulated annealing",
        _COOLING,
        takes_weights=False,
        caveat="Annealing spreads its cooling over the time limit, so both its time to best and "
        "its error depend on that limit.",
    ),
    Algorithm("ils", "heuristics.ils:solve", "iterated local search", _FORCING),
)
ALGORITHMS = {algorithm.name: algorithm for algorithm in _ALL}


def find_algorithm(wanted: str | Callable[..., Any]) -> Algorithm:
    """Take one of our names, `module:function`, `file.py:function`, or a function itself."""
    if callable(wanted):
        return Algorithm(getattr(wanted, "__name__", type(wanted).__name__), wanted, built_in=False)
    if not isinstance(wanted, str):
        raise InputError(f"an algorithm is a name or a function, not {wanted!r}")
    if wanted in ALGORITHMS:
        return ALGORITHMS[wanted]
    if ":" in wanted:
        return Algorithm(wanted, wanted, built_in=False)
    close = difflib.get_close_matches(wanted.lower(), ALGORITHMS, 1)
    advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(ALGORITHMS)}"
    raise InputError(f"there is no algorithm {wanted!r}; {advice}")
