"""What every back end is asked."""

import importlib
import time
from dataclasses import dataclass

from exact.workers.model import Model
from exact.workers.worker_side import Channel


@dataclass(frozen=True)
class IlpJob:
    """`deadline` is on the system's clock. `hint` lists the vertices that a known cover spares."""

    model: Model
    use_cliques: bool
    hint: list[int] | None
    deadline: float
    most_nodes: int | None
    seed: int
    threads: int
    folder: str
    enough: int | None  # stop on sparing this much

    def rows(self) -> list[list[int]]:
        return self.model.cliques() if self.use_cliques else list(map(list, self.model.edges()))

    def node_limit(self, bits: int = 64) -> int | None:
        """The nearest that a library's signed integer holds."""
        return None if self.most_nodes is None else min(self.most_nodes, 2 ** (bits - 1) - 1)

    def seconds_left(self) -> float:
        return min(max(self.deadline - time.time(), 0.01), 1e8)


def solve(channel: Channel, backend: str, job: IlpJob) -> None:
    importlib.import_module(f"exact.workers.backends.{backend.replace('-', '_')}").solve(
        channel, job
    )
