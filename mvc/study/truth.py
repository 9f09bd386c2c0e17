"""What is known of a graph's optimum, and whether all who spoke of it agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mvc.study.store import Record

# Fractional weights are summed in floating point.
_TOLERANCE = 2e-9


@dataclass(frozen=True)
class Truth:
    """`best` is the lightest cover that any run found, and `proof` the run that proved it."""

    best: Record | None
    lower_bound: float
    proof: Record | None
    disagreements: list[str]

    @property
    def value(self) -> float:
        return math.nan if self.best is None or self.best.value is None else self.best.value

    @property
    def is_proved(self) -> bool:
        return self.proof is not None and not self.disagreements


def find_proof(records: Sequence[Record]) -> Record | None:
    """The ILP is the ground truth. `auto` fills in, and then any other that proved the optimum."""
    ranks = {"ilp": 0, "auto": 1}
    proofs = [record for record in records if record.status == "optimal"]
    return min(proofs, key=lambda it: ranks.get(it.description["algorithm"], 2), default=None)


def establish(records: Sequence[Record], published: int | None) -> Truth:
    covers = [(it.value, f"{_name(it)}'s cover") for it in records if it.value is not None]
    bounds = [
        (it.lower_bound, f"{_name(it)}'s bound") for it in records if it.lower_bound is not None
    ]
    lower_bound = max((bound for bound, _ in bounds), default=0)
    if published is not None:
        covers.append((published, "the published optimum"))
        bounds.append((published, "the published optimum"))
    disagreements = {
        f"{claim} of {bound} is above {witness} of {value}"
        for bound, claim in set(bounds)
        for value, witness in set(covers)
        if bound
        > value + (0 if isinstance(value, int) and isinstance(bound, int) else _TOLERANCE * value)
    }
    finished = [record for record in records if record.value is not None]
    best = min(finished, key=lambda record: record.value or 0, default=None)
    proof = find_proof(records)
    if best and not proof and best.value == lower_bound:  # one run's bound met another's cover
        proof = next(record for record in records if record.lower_bound == lower_bound)
    return Truth(best, lower_bound, proof, sorted(disagreements))


def _name(record: Record) -> str:
    return str(record.description["algorithm"])
