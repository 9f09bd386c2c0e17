"""What is known of a graph's optimum, and whether all who spoke of it agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mvc.result import maximises
from mvc.study.record import Record

# Fractional weights are summed in floating point.
_TOLERANCE = 2e-9


@dataclass(frozen=True)
class Truth:
    """What all runs together show of a graph's optimum.

    `best` is the best solution of any run, and `proof` the run that proved it optimal. `bound` is
    the tightest that was proved: a lower one for covers, else an upper one. The user's `best_known`
    value is `beaten` by a run, or `refuted` by what is named there.
    """

    best: Record | None
    bound: float
    proof: Record | None
    published: int | None
    disagreements: list[str]
    planted: bool = False
    best_known: float | None = None
    beaten: bool = False
    refuted: str | None = None

    @property
    def value(self) -> float:
        return math.nan if self.best is None or self.best.value is None else self.best.value

    @property
    def is_proved(self) -> bool:
        return self.proof is not None and not self.disagreements

    @property
    def reference(self) -> tuple[str, float]:
        """What a report measures errors against, and its value."""
        if self.is_proved:
            return "proved", self.value
        if self.published is not None and not self.disagreements:
            return "planted" if self.planted else "published", self.published
        if self.best_known is not None and not (self.beaten or self.refuted):
            return "best-known", self.best_known
        return "best", self.value


def find_proof(records: Sequence[Record]) -> Record | None:
    """Return the run that proves a graph's optimum, if any.

    The ILP is the ground truth. `auto` fills in, and then any other that proved the optimum.
    """
    ranks = {"ilp": 0, "auto": 1}
    proofs = [record for record in records if record.status == "optimal"]
    return min(proofs, key=lambda it: ranks.get(it.algorithm, 2), default=None)


def establish(
    records: Sequence[Record], published: int | None, problem: str, planted: bool = False
) -> Truth:
    sign, side = (-1, "below") if maximises(problem) else (1, "above")
    noun = problem.replace("-", " ")
    values = {(it.value, f"{it.algorithm}'s {noun}") for it in records if it.value is not None}
    bounded = [(bound, it) for it in records if (bound := it.proved_bound(problem)) is not None]
    bounds = {(bound, f"{it.algorithm}'s bound") for bound, it in bounded}
    if published is not None:
        values.add((published, _known(planted)))
        bounds.add((published, _known(planted)))
    disagreements = {
        f"{claim} of {bound} is {side} {finder} of {value}"
        for bound, claim in bounds
        for value, finder in values
        if _is_better(value, bound, problem)
    }
    disagreements |= {it.evidence["reason"] for it in records if it.status == "rejected"}
    finished = [record for record in records if record.value is not None]
    best = min(finished, key=lambda record: sign * (record.value or 0), default=None)
    unknown = math.nan if maximises(problem) else 0, None
    bound, prover = max(bounded, key=lambda pair: sign * pair[0], default=unknown)
    proof = find_proof(records)
    if best and not proof and best.value == bound:  # one run's bound met another's solution
        proof = prover
    return Truth(best, bound, proof, published, sorted(disagreements), planted)


def with_exact_claims(truth: Truth, records: Sequence[Record], problem: str) -> Truth:
    """Add a disagreement for each worse answer that an algorithm declared exact gave in time.

    Such an answer is the user's claim of the optimum. It is never taken for a proof.
    """
    known = [it for it in (truth.value, truth.published) if it is not None and not math.isnan(it)]
    best = (max if maximises(problem) else min)(known, default=math.nan)
    beaten = {
        f"{it.algorithm} is declared exact, but its {problem.replace('-', ' ')} of {it.value} "
        f"is worse than one of {best}"
        for it in records
        if it.description.get("exact") and it.value is not None and it.has_finished
        if _is_better(best, it.value, problem)
    }
    return replace(truth, disagreements=[*truth.disagreements, *sorted(beaten)])


def with_best_known(truth: Truth, value: float | None, problem: str) -> Truth:
    """Add the user's best known value to what is known.

    The user's value is held against what is proved, and never counts towards it.
    """
    if value is None:
        return truth
    bounds = {
        _known(truth.planted): math.nan if truth.published is None else truth.published,
        "the proved optimum" if truth.is_proved else "the proved bound": truth.bound,
    }
    broken = [f"{name} of {it}" for name, it in bounds.items() if _is_better(value, it, problem)]
    refuted = broken[-1] if broken and not truth.disagreements else None
    beaten = _is_better(truth.value, value, problem)
    return replace(truth, best_known=value, beaten=beaten, refuted=refuted)


def _known(planted: bool) -> str:
    return f"the {'planted' if planted else 'published'} optimum"


def _is_better(value: float, other: float, problem: str) -> bool:
    lead = value - other if maximises(problem) else other - value
    return lead > (0 if isinstance(value, int) and isinstance(other, int) else _TOLERANCE * value)
