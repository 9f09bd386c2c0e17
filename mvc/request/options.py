# ruff: noqa: RUF009
"""The options of a solve, each declared once.

The command line, the manual's table, a batch's `asked` and a study's descriptions all follow from
the fields of `Options`. A new one also needs its keyword in `mvc/api/solving.py`.
"""

import math
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from mvc.errors import InputError, check_number
from mvc.request.registry import BACKENDS, Algorithm, find_algorithm

# The question decides what is true. A limit, and the choice of search, decide how much is found.
Role = Literal["question", "limit", "search", "output"]
# The widest use of an option. A study takes it in brackets, as in `fastvc[reduce]`.
Scope = Literal["solve", "batch", "study"]


class Declaration(NamedTuple):
    """One option. Its `flag` is written as the help shows it, such as "--seed N".

    `kind` reads the flag's word: a function, the choices, `bool` for a switch, or `list` for a flag
    that may be repeated. A number has a `noun` for messages, and must be at `least` so large.
    """

    role: Role
    flag: str
    kind: Any
    help: str
    noun: str = ""
    least: int = 0
    scope: Scope = "batch"
    default: Any = None

    def check(self, name: str, value: Any) -> None:
        if self.noun:
            check_number(self.noun, value, self.least, whole=self.kind is int)
        if self.kind is Path and not isinstance(value, str | os.PathLike):
            raise InputError(f"{name}= takes a file's path, not {value!r}")


def _option(*arguments: Any, **keywords: Any) -> Any:
    declaration = Declaration(*arguments, **keywords)
    return field(default=declaration.default, metadata={"declaration": declaration})


_question, _limit, _search, _output = (partial(_option, role) for role in get_args(Role))


def exact_number(word: str) -> float:
    """Read a number, and keep all the digits of a whole one."""
    return int(word) if word.isdecimal() else float(word)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The checked options of one solve. `mvc.solve` explains them."""

    include: Iterable[Hashable] | None = _question(
        "--include A,B", list, "Must be in the solution."
    )
    exclude: Iterable[Hashable] | None = _question("--exclude A,B", list, "Must not be in it.")
    decide: float | None = _question(
        "--decide K", exact_number, "Is there a solution this good?", "the value to decide"
    )
    prefer: Any = _question(
        "--prefer FILE",
        str,
        "Choose among the optima: by scores, vertices or an earlier solution.",
        scope="solve",
    )
    time_limit: float | None = _limit(
        "--time-limit S", float, "Default: 600 seconds if exact, else 10.", "the time limit"
    )
    max_steps: int | None = _limit(
        "--max-steps N", int, "A limit on the work, under which runs repeat.", "the step limit"
    )
    algorithm: str | Callable[..., Any] = _search(
        "-a --algorithm NAME", str, "See `mvc algorithms`. Default: auto.", default="auto"
    )
    parameters: Mapping[str, Any] | None = _search("--param NAME=VALUE", list, "For the algorithm.")
    backend: str | None = _search("--backend", BACKENDS, "For ilp and ilp-plain. Default: scip.")
    reduce: bool = _search(
        "--reduce", bool, "Run the algorithm on the graph's kernel.", scope="study", default=False
    )
    seed: int = _search("--seed N", int, "For the random choices.", "the seed", default=0)
    target: float | None = _search("--target K", float, "Stop at a value this good.", "the target")
    initial: Any = _search("--initial FILE", str, "A solution to start from.", scope="solve")
    threads: int | None = _search(
        "--threads N", int, "Default: all cores; in a batch, 1.", "the number of threads", least=1
    )
    scheduler: Any = _search("--scheduler ADDRESS", str, "Share a proof over Dask.", scope="solve")
    certificate: str | os.PathLike[str] | None = _output(
        "--certificate PATH", Path, "Write a proof for `mvc verify`; in a batch, a folder of them."
    )
    certificate_limit: float | None = _output(
        "--certificate-limit MB", float, "Default: 2000.", "the certificate's size limit"
    )
    checkpoint: str | os.PathLike[str] | None = _output(
        "--checkpoint FILE", Path, "Save progress, and go on from it.", scope="solve"
    )
    checkpoint_every: float | None = _output(
        "--checkpoint-every S", float, "Default: 60.", "the time between saves", scope="solve"
    )

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            DECLARED[name].check(name, value)
        if math.inf in (self.target, self.decide):
            raise InputError("a target, or a value to decide, must be finite")
        if isinstance(self.decide, bool):
            raise InputError(f"decide= takes a size or a weight, not {self.decide}")
        if self.target is not None and self.decide is not None:
            raise InputError("a decision has its own target, so pass only one of the two")
        _ = self.settings
        if self.prefer is not None and not self.solver.takes_weights:
            raise InputError(f"{self.solver.name} cannot weigh a preference; try auto or local")
        if self.certificate is not None and not self.solver.exact:
            advice = "give its solution to auto as the initial one"
            raise InputError(f"{self.solver.name} proves no optimum to certify; {advice}")
        if self.checkpoint is None and self.checkpoint_every is not None:
            raise InputError("a time between checkpoints needs a checkpoint's file too")
        if self.scheduler is not None and not self.solver.spreads:
            others = "auto, bnb and branch-and-cut can"
            raise InputError(f"{self.solver.name} cannot spread one solve over a cluster; {others}")
        if self.scheduler is not None and self.max_steps is not None:
            raise InputError("a solve with a step limit must repeat, so it cannot use a cluster")

    def given(self) -> dict[str, Any]:
        """Return the options that are not at their defaults."""
        return {name: it for name, it in vars(self).items() if it is not DECLARED[name].default}

    def search_only(self) -> "Options":
        """Return the options for a solve on another graph: the algorithm and its settings."""
        kept = ("algorithm", "parameters", "backend", "reduce", "seed", "threads", "max_steps")
        return Options(**{name: getattr(self, name) for name in kept})

    @property
    def solver(self) -> Algorithm:
        return find_algorithm(self.algorithm)

    @property
    def settings(self) -> dict[str, Any]:
        if self.backend and "backend" not in self.solver.parameters:
            raise InputError(f"{self.solver.name} has no back end; ilp and ilp-plain do")
        backend = {"backend": self.backend} if self.backend else {}
        return self.solver.settings({**(self.parameters or {}), **backend})

    @property
    def seconds(self) -> float:
        if self.time_limit is not None:
            return float(self.time_limit)
        # A default limit would make a long run under a step limit depend on the machine.
        unlimited = self.max_steps is not None and not self.solver.exact
        return math.inf if unlimited else self.solver.default_time_limit

    def check_weights(self, weighted: bool) -> None:
        if weighted and not self.solver.takes_weights:
            raise InputError(f"{self.solver.name} cannot use weights; try local, ils or auto")


DECLARED: dict[str, Declaration] = {it.name: it.metadata["declaration"] for it in fields(Options)}


def declared(scope: Scope, role: Role | None = None) -> list[str]:
    """Return the names of the options that a solve, a batch or a study takes."""
    wide_enough = get_args(Scope)[get_args(Scope).index(scope) :]
    return [
        name for name, it in DECLARED.items() if it.scope in wide_enough and role in (None, it.role)
    ]
