"""Who has which subproblem. A thread, a checkpoint and a cluster all take theirs from here.

The invariant is that of `OpenWork`, over the subproblems that wait and those that are lent: the
optimum is at least `floor`, or one of them holds an optimal cover. Three rules keep it.

1. A subproblem that is lent stays on record until its borrower has settled it.
2. Settling lowers the floor and adds what is left, in one step.
3. The answer to a loan that is no longer on record is ignored.

Subproblems may overlap, so work that is done twice costs only time.
"""

import heapq
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from mvc.compiled.arrays import Array
from mvc.runtime.subproblem import OpenWork, Subproblem

_PRIOR = 0.05  # of the waiting work, which must be done before its estimates are corrected by half
_MOST_SORTED = 200_000  # subproblems, in some 100 MB


@dataclass
class Loan:
    """The subproblems that one thread or worker has borrowed.

    The borrower may report a higher bound for them, and how many nodes are left.
    """

    subproblems: list[Subproblem] = field(default_factory=list)
    bound: int = 0
    fractional_bound: float = 0.0
    nodes_left: float = 0.0
    nodes: float = 0.0  # searched or handed on


class Pool:
    """The open subproblems of a search, which threads and workers borrow and give back.

    It lends the lowest bound first, and among equals the latest, which keeps the pool small.
    A large pool puts further subproblems on a stack, and lends those first. The search then goes
    depth first, and the pool stops growing. Its owner holds a lock around every call.
    """

    def __init__(self, work: OpenWork) -> None:
        self.floor = work.floor
        self.loans: dict[Hashable, Loan] = {}
        self._waiting: list[tuple[int, float, int, Subproblem]] = []
        self._stack: list[tuple[Subproblem, Subproblem]] = []  # each with the lowest up to there
        self._tickets = count()
        self._waiting_size = self._expected = self._needed = 0.0
        self.add(work.subproblems)

    def __len__(self) -> int:
        """Return the number of subproblems that wait."""
        return len(self._waiting) + len(self._stack)

    @property
    def is_empty(self) -> bool:
        return not (len(self) or self.loans)

    @property
    def next_to_lend(self) -> Subproblem:
        return self._stack[-1][0] if self._stack else self._waiting[0][-1]

    @property
    def bound(self) -> int:
        """A proved bound: no cover weighs less."""
        return min([self.floor, *(each.bound for each in self._lowest())])

    @property
    def fractional_bound(self) -> float:
        """The bound before rounding, which shows progress but proves nothing."""
        return min([self.floor, *(each.fractional_bound for each in self._lowest())])

    def _lowest(self) -> list[Loan | Subproblem]:
        tops = [entry[-1] for entry in self._waiting[:1]] + [it for _, it in self._stack[-1:]]
        return [*self.loans.values(), *tops]

    @property
    def correction(self) -> float:
        """The factor by which finished subproblems have exceeded their estimated sizes."""
        prior = _PRIOR * self._waiting_size + 1
        return (self._needed + prior) / (self._expected + prior)

    def forget_sizes(self) -> None:
        """Take the subproblems' sizes as they are given, whatever earlier ones have needed."""
        self._expected = self._needed = 0.0

    @property
    def waiting_nodes(self) -> float:
        return self._waiting_size * self.correction

    @property
    def nodes_left(self) -> float:
        return self.waiting_nodes + sum(loan.nodes_left for loan in self.loans.values())

    def add(self, subproblems: Iterable[Subproblem]) -> None:
        for each in subproblems:
            self._waiting_size += each.size
            if len(self._waiting) < _MOST_SORTED:
                heapq.heappush(self._waiting, (*_rank(each), -next(self._tickets), each))
            else:
                lowest = min(each, self._stack[-1][1], key=_rank) if self._stack else each
                self._stack.append((each, lowest))

    def share(self, known: Mapping[str, Array], keep: int = 0) -> None:
        """Save memory: let all but the next `keep` subproblems share one set of LP prices."""
        subproblems, shared = self.waiting(), len(self) - keep
        self._waiting, self._stack, self._waiting_size = [], [], 0.0
        self.add(replace(each, known=known) for each in subproblems[:shared])
        self.add(subproblems[shared:])

    def lend(self, borrower: Hashable) -> Subproblem:
        """Add the next subproblem to a borrower's loan, and return it."""
        subproblem = self._stack.pop()[0] if self._stack else heapq.heappop(self._waiting)[-1]
        self._waiting_size = max(self._waiting_size - subproblem.size, 0) if len(self) else 0
        if borrower not in self.loans:
            self.loans[borrower] = Loan([], subproblem.bound, subproblem.fractional_bound)
        loan = self.loans[borrower]
        loan.subproblems.append(subproblem)
        loan.bound = min(loan.bound, subproblem.bound)
        loan.fractional_bound = min(loan.fractional_bound, subproblem.fractional_bound)
        loan.nodes_left += subproblem.size * self.correction
        return subproblem

    def settle(self, borrower: Hashable, floor: int, rest: Sequence[Subproblem] = ()) -> None:
        """End a loan. Its best cover weighs at least `floor`, or lies in the `rest`."""
        if (loan := self.loans.pop(borrower, None)) is not None:
            self.floor = min(self.floor, floor)
            self.add(rest)
            if expected := sum(each.size for each in loan.subproblems):
                self._expected += expected
                self._needed += loan.nodes + sum(each.size for each in rest)

    def take_back(self, borrower: Hashable) -> None:
        """End a loan on which nothing was done, or whose borrower is lost."""
        if loan := self.loans.get(borrower):
            self.settle(borrower, self.floor, loan.subproblems)

    def waiting(self) -> list[Subproblem]:
        """Return the subproblems that are not lent out, in an order that rebuilds the same pool."""
        correction = self.correction
        by_rank = [entry[-1] for entry in sorted(self._waiting, reverse=True)]
        subproblems = by_rank + [each for each, _ in self._stack]
        return [replace(each, size=each.size * correction) for each in subproblems]


def _rank(subproblem: Subproblem) -> tuple[int, float]:
    return subproblem.bound, -subproblem.rounded_by
