"""The stage after the search: prove its bound again with a logbook, and write the certificate."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InputError, SolverError, warn
from mvc.formats.text.packing import write_whole
from mvc.graph import Graph
from mvc.graph.identity import identity
from mvc.logbook.book import Logbook, Room
from mvc.logbook.draft import line, packed_pieces
from mvc.proof.checker import SIZE_LIMIT
from mvc.reduce.complement import on_complements
from mvc.request.instance import Instance
from mvc.request.registry import helper
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from mvc.runtime.supervise import supervise

_STEPS_OF_VERSION_3 = b"symmetry ", b"tables "
_VERTICES_PER_LINE = 1000
_FIRST_AND_LAST_LINE = 50  # bytes
_SEARCHED_BEFORE = 60.0  # seconds; as in a resumed solve, this keeps local search's share low


class RefutedError(SolverError):
    """Certifying met a solution that the solver's bound rules out."""


class _Aiming(Run):
    """A run that is done once it has proved its `aim`."""

    aim: int

    @property
    def cutoff(self) -> int:
        return min(self.upper, self.aim)

    @property
    def done(self) -> bool:
        return super().done or self.lower >= self.aim


class Certifying:
    """Writes one certificate. Its bounds are on the inner cover, as a `Run` has them."""

    def __init__(
        self, instance: Instance, cover: Mask, path: Path, size_limit: float | None
    ) -> None:
        self.instance, self.cover, self.path = instance, cover, path
        self.size_limit = SIZE_LIMIT if size_limit is None else size_limit
        self.header = b"".join(_header(instance, instance.solution(cover)))
        self.interrupted = self.lacked_room = False

    def write(
        self,
        aims: Sequence[int],
        method: str,
        budget: Budget,
        tick: Callable[[], bool] | None = None,
    ) -> int:
        """Try to certify each bound in turn, write the file, and return the bound that it proves.

        `method` is the one that claims the first bound.
        """
        run, log = self._new_run(budget)
        solve: Callable[[Run], None] = helper("solve with log")
        if self.instance.problem == "clique":
            solve = on_complements(solve, exact=True, reduces=True)

        def prove() -> None:
            for run.aim in aims:
                if not run.done:
                    solve(run)

        try:
            self.interrupted = supervise(prove, budget, tick, may_abandon=True)
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        with run.lock:
            found, bound, steps = run.upper, run.lower, list(log.text())
        if found < aims[0]:
            values = self.instance.value(found), self.instance.value(aims[0])
            raise RefutedError(
                f"certifying met a solution of {values[0]}, beyond the bound of {values[1]} "
                f"by {method}"
            )
        self.lacked_room = log.room.was_short
        is_new = any(isinstance(it, bytes) and it.startswith(_STEPS_OF_VERSION_3) for it in steps)
        first = line("mvc certificate", [3 if is_new else 2])  # older checkers should still serve
        last = line("proved", [self.instance.count(bound)])
        content = packed_pieces(self.path, [first, self.header, *steps, last])
        write_whole(self.path, content, is_packed=True)
        return bound

    def warn_of_shortfall(self, claimed: int, bound: int) -> None:
        cause = "time ran out"
        if self.lacked_room:
            advice = "--certificate-limit, or certificate_limit= in Python"
            cause = f"its steps outgrew {self.size_limit:g} MB ({advice})"
        theirs, ours = map(self.instance.safe_bound, (claimed, bound))
        warn(f"the solver's bound is {theirs}, and the certificate's only {ours}: {cause}")

    def _new_run(self, budget: Budget) -> tuple[_Aiming, Logbook]:
        instance, inner = self.instance, self.instance.inner
        room = int(min(self.size_limit * 1e6, 1 << 62)) - len(self.header) - _FIRST_AND_LAST_LINE
        if room < 0:
            limit = f"the size limit of {self.size_limit:g} MB"
            raise InputError(f"cannot write {self.path}: the solution alone is over {limit}")
        weighty = np.flatnonzero(inner.csr.weights)  # the checker starts without the others
        graph: Graph = inner if len(weighty) == inner.vertex_count else inner.induced(weighty)
        run, budget.earlier_seconds = _Aiming(graph, budget), _SEARCHED_BEFORE
        run.improve(self.cover[weighty])
        run.log = Logbook(np.flatnonzero(instance.free)[weighty] + 1, Room(self.path, room))
        return run, run.log


def _header(instance: Instance, solution: Mask) -> Iterator[bytes]:
    units = instance.units
    weights = f"{'rounded' if units.error else 'exact'} {units.unit}" if units else "none"
    yield f"problem {instance.problem.replace('-', ' ')}\n".encode()
    yield " ".join(f"{key} {it}" for key, it in identity(instance.graph).items()).encode() + b"\n"
    yield f"weights {weights}\n".encode()
    conditions = instance.conditions
    lists = {"include": conditions.include, "exclude": conditions.exclude, "solution": solution}
    for word, chosen in lists.items():
        numbers = (np.flatnonzero(chosen) + 1).tolist()
        for first in range(0, len(numbers), _VERTICES_PER_LINE):
            yield line(word, numbers[first : first + _VERTICES_PER_LINE])
