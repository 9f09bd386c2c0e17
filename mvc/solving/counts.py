"""What `mvc.count` returns: the numbers of solutions, and each vertex's part in the optima."""

import contextlib
import math
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array, Mask
from mvc.errors import IncompleteError, InputError, check_number
from mvc.request.instance import Instance
from mvc.request.options import Options
from mvc.request.registry import helper
from mvc.result import maximising_twin
from mvc.runtime.budget import Budget
from mvc.runtime.tasks import Steps, finish
from mvc.solving.backbone import check_time, find_certain, find_possible, proved_optimum

_SHARE_DIGITS = 12  # the later ones are noise, from sums of logarithms
_TRY_SECONDS = 1.0  # of counting, for an answer that solving gives too


def build_family(instance: Instance, options: Options, within: int, budget: Budget) -> Any:
    """Return the `SetFamily` of the inner graph, or raise `IncompleteError`."""
    narrowing = partial(find_possible, problem="independent-set", options=options, budget=budget)
    of_cliques = instance.problem == "clique"
    building = helper("build family")(
        instance.inner, within, options.seed, narrowing, of_cliques=of_cliques
    )
    try:
        for _ in (steps := Steps(building)):
            check_time(budget)
    except MemoryError:
        cause = (
            "the graph is too wide for tables in this memory, and has too many solutions to list"
        )
        raise IncompleteError(cause) from None
    finally:
        building.close()
    return steps.outcome


class Counts:
    """The solutions of a graph that are optimal or nearly so. `mvc.count` makes one.

    Each answer is worked out when it is first asked for, and raises `IncompleteError` if the time
    or the memory does not suffice. `optimum`, `always` and `never` need only solves, and so remain
    where counting fails.

    Attributes:
        optimum: the proved size or weight of the best solutions.
        counts: pairs of a value and the exact number of solutions that have it, best first.
        always: the vertices that are in every optimum.
        never: those that are in none.
        shares: for each vertex, the share of the optima that hold it.
    """

    def __init__(self, instance: Instance, options: Options, within: float = 0) -> None:
        check_number("the distance from the optimum", within, 0)
        if (units := instance.units) and units.error:
            cause = units.loss or "these weights have too many digits; round them yourself"
            raise InputError(f"rounding hides which solutions are optimal: {cause}")
        self.problem, self.within = instance.problem, within
        self._instance, self._options = instance, options.search_only()
        self._seconds = options.seconds
        self._inner_problem = maximising_twin(self.problem)
        self._margin = instance.free_weight
        if within < math.inf:
            self._margin = min(
                int(Fraction(str(within)) / (units.unit if units else 1)), self._margin
            )
        self._families: dict[int, Any] = {}
        self._failures: dict[int, str] = {}

    def _family(self, margin: int, budget: Budget | None = None) -> Any:
        """Return a family that reaches at least this far from the optimum."""
        for known, family in self._families.items():
            if known >= margin:
                return family
        if margin not in self._failures:
            try:
                own = budget or Budget(self._seconds)
                self._families[margin] = build_family(self._instance, self._options, margin, own)
                return self._families[margin]
            except IncompleteError as error:
                if budget:
                    raise
                self._failures[margin] = f"the solutions could not be counted: {error}"
        raise IncompleteError(self._failures[margin])

    def _value(self, spared_weight: int) -> float:
        return self._instance.value(self._instance.free_weight - spared_weight)

    @cached_property
    def optimum(self) -> float:
        if self._families:
            return self._value(self._family(0).weights[0])
        inner, budget = self._instance.inner, Budget(self._seconds)
        result = proved_optimum(inner, self._inner_problem, self._options, budget)
        return self._value(int(result.lower_bound))

    @cached_property
    def counts(self) -> list[list[Any]]:
        budget = Budget(self._seconds)
        family = self._family(self._margin)
        numbers = family.counts(lambda: check_time(budget))
        return [
            [self._value(it), number] for it, number in zip(family.weights, numbers, strict=True)
        ]

    @cached_property
    def _spared_shares(self) -> Array:
        shares: Array = self._family(0).shares()
        return shares

    @cached_property
    def _possible(self) -> Mask:
        """The free vertices that some optimum spares."""
        budget = Budget(self._seconds)
        with contextlib.suppress(IncompleteError):
            if self._families or not self._failures:
                self._family(0, Budget(min(_TRY_SECONDS, self._seconds / 10)))
                return self._spared_shares >= 0
        return finish(
            find_possible(self._instance.inner, self._inner_problem, self._options, budget)
        )

    @cached_property
    def _least_and_most(self) -> tuple[Mask, Mask]:
        """The vertices that are in every optimum, and those that are in some."""
        instance, possible = self._instance, self._possible
        certain = find_certain(instance.inner, self._inner_problem, possible)
        least, most = instance.inside.copy(), instance.inside.copy()
        least[instance.free] = certain if instance.maximises else ~possible
        most[instance.free] = possible if instance.maximises else ~certain
        return least, most

    @property
    def always(self) -> list[Any]:
        return self._instance.graph.labels_of(self._least_and_most[0])

    @property
    def never(self) -> list[Any]:
        return self._instance.graph.labels_of(~self._least_and_most[1])

    @cached_property
    def shares(self) -> dict[Hashable, float]:
        instance, spared = self._instance, self._spared_shares.clip(0, 1)
        least, most = self._least_and_most
        shares = np.zeros(len(least))
        shares[instance.free] = spared if instance.maximises else 1 - spared
        # A share of exactly 0 or 1 means never or always.
        shares = shares.round(_SHARE_DIGITS).clip(math.nextafter(0, 1), math.nextafter(1, 0))
        shares[least], shares[~most] = 1, 0
        return dict(zip(instance.graph.labels, shares.tolist(), strict=True))

    def sample(self, n: int = 1, seed: int = 0) -> list[list[Any]]:
        """Return `n` optima, each a list of labels, drawn uniformly and independently."""
        check_number("the number of samples", n, 0, whole=True)
        check_number("the seed", seed, 0, whole=True)
        instance, drawn = self._instance, islice(self._family(0).samples(int(seed)), n)
        return [instance.graph.labels_of(instance.solution(~spared)) for spared in drawn]

    def __repr__(self) -> str:
        known = f", {len(self.counts)} values counted" if "counts" in vars(self) else ""
        return f"<mvc.Counts: {self.problem} within {self.within}{known}; see .counts>"
