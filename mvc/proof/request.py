"""What the engine asks of the provers, and how they answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from mvc.compiled.arrays import Longs, Mask
from mvc.graph import Graph
from mvc.proof.draft import Proof
from mvc.runtime.budget import Budget


@dataclass
class ProofRequest:
    """Show that no independent set of the graph, or no clique, weighs more than `aim`.

    The weights are whole and above zero. The certificate calls vertex v `names[v]`, which rise.
    """

    graph: Graph
    names: Longs
    known: Mask  # the heaviest such set that the solver found
    aims: list[int]  # the easiest first
    for_clique: bool
    hint: str  # the solver's `proved_by`
    budget: Budget
    path: Path
    room: int  # bytes of text

    # Each gives a proof as far as it has come. The engine may ask at any moment.
    sources: list[Callable[[], Proof]] = field(default_factory=list)
    reached: int = 0  # the provers have met a set this heavy
    lacked_room: bool = False
    aim: int = field(init=False)

    def __post_init__(self) -> None:
        self.aim = self.aims[0]

    def open_aims(self) -> Iterator[int]:
        """Move `aim` to each in turn that is not met yet. The first is tried even without time."""
        for place, aim in enumerate(self.aims):
            self.aim = aim
            if self.best_proof().most > aim and not (place and self.budget.exhausted):
                yield aim

    def best_proof(self) -> Proof:
        proofs = [Proof(int(self.graph.csr.weights.sum())), *(each() for each in self.sources)]
        proofs.sort(key=lambda proof: (proof.most, proof.size))
        self.lacked_room |= proofs[0].size > self.room
        return next(proof for proof in proofs if proof.size <= self.room)
