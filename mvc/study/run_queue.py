"""The order of a study's runs. A graph's optimum comes first, because heuristics stop at it."""

import queue
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from mvc.study.algorithm_specs import AlgorithmSpec, solver_version
from mvc.study.executors import Submit
from mvc.study.inputs import Instance
from mvc.study.store import Record, Store
from mvc.study.truth import find_proof
from mvc.study.watchdog import Job


@dataclass
class RunQueue:
    store: Store
    submit: Submit
    provers: Sequence[AlgorithmSpec]
    specs: Sequence[AlgorithmSpec]
    seeds: int
    _known: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    _finished: queue.SimpleQueue[tuple[Any, Instance | None]] = field(
        default_factory=queue.SimpleQueue
    )
    _waiting: int = 0

    def run(
        self,
        instances: Sequence[Instance],
        retry_failed: bool,
        progress: Callable[[int, int], None],
    ) -> None:
        for record in self.store.records():
            if not (retry_failed and record.error):
                self._known[record.graph_hash].append(record)
        distinct = {instance.hash: instance for instance in instances}.values()
        # The largest first, so that a long proof does not start when all else is done.
        for instance in sorted(distinct, key=lambda each: -each.graph.edge_count):
            self._advance(instance)
        done = 0
        while self._waiting:
            progress(done, self._waiting)
            try:
                future, to_advance = self._finished.get(timeout=0.5)
            except queue.Empty:
                continue
            record = future.result()
            self.store.add([record])
            record.cover = None
            self._known[record.graph_hash].append(record)
            self._waiting -= 1
            done += 1
            if to_advance:
                self._advance(to_advance)

    def _advance(self, instance: Instance) -> None:
        known = self._known[instance.hash]
        made = {(record.entrant, record.seed) for record in known}
        truths = [each for each in known if each.description["algorithm"] in ("ilp", "auto")]
        proof = find_proof(truths)
        for prover in () if proof else self.provers:
            if (prover.key, 1) not in made:
                return self._start(instance, prover, 1, None, then=instance)
        for spec in {spec.key: spec for spec in self.specs}.values():
            target = proof.value if proof and not spec.exact else None
            for seed in range(1, 2 if spec.exact else self.seeds + 1):
                if (spec.key, seed) not in made:
                    self._start(instance, spec, seed, target, then=None)

    def _start(
        self,
        instance: Instance,
        spec: AlgorithmSpec,
        seed: int,
        target: float | None,
        then: Instance | None,
    ) -> None:
        future = self.submit(
            Job(instance.hash, spec, seed, target, solver_version()), instance.graph
        )
        future.add_done_callback(lambda done: self._finished.put((done, then)))
        self._waiting += 1
