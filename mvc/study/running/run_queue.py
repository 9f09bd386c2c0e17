"""The order of a study's runs. A graph's optimum comes first, because heuristics stop at it."""

import queue
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from mvc.study.planning.algorithm_specs import AlgorithmSpec
from mvc.study.planning.inputs import StudyGraph
from mvc.study.planning.plan import CERTIFICATE, OWN_SEARCH, PROVERS, Plan
from mvc.study.record import Record
from mvc.study.results.confirmations import keep_certificate, wanted_confirmations
from mvc.study.results.truth import establish, find_proof
from mvc.study.running.executors import Executor
from mvc.study.running.forecast import Progress, StudyForecast
from mvc.study.running.watchdog import Job
from mvc.study.storage.store import Store

_PATIENCE = 20.0  # seconds


@dataclass
class RunQueue:
    store: Store
    executor: Executor
    plan: Plan
    provers: Sequence[AlgorithmSpec]
    specs: Sequence[AlgorithmSpec]
    tell: Callable[[str], None]
    _ilp_seconds: float = 0.0  # of waiting, while the oldest run was the ILP's
    _known: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    _finished: queue.SimpleQueue[tuple[Any, StudyGraph, bool]] = field(
        default_factory=queue.SimpleQueue
    )
    _started: set[tuple[str, str]] = field(default_factory=set)
    _forecast: StudyForecast = field(default_factory=StudyForecast)

    def run(
        self,
        instances: Sequence[StudyGraph],
        retry_failed: bool,
        progress: Callable[[Progress], None],
    ) -> None:
        problem, weighted = self.plan.settings.problem, bool(self.plan.settings.weight)
        for record in self.store.records():
            if not (retry_failed and record.in_time(problem, weighted).error):
                self._known[record.graph_hash].append(record)
        distinct = {instance.hash: instance for instance in instances}.values()
        # The largest first, so that a long proof does not start when all else is done.
        for instance in sorted(distinct, key=lambda each: -each.graph.edge_count):
            for spec, seed in self._missing(instance):
                self._forecast.expect(instance, spec, seed)
            self._advance(instance)
        self._collect(progress)
        # Where the provers failed, the other runs may have proved the optimum since.
        for instance in distinct:
            self._confirm(instance)
        self._collect(progress)

    def _collect(self, progress: Callable[[Progress], None]) -> None:
        while self._forecast.is_waiting:
            progress(state := self._forecast.progress(self.executor.workers(), time.monotonic()))
            began = time.monotonic()
            try:
                future, instance, advances = self._finished.get(timeout=0.5)
            except queue.Empty:
                continue
            finally:
                self._note_wait(state.algorithm, time.monotonic() - began)
            record = future.result()
            keep_certificate(record, instance.name, self.store.folder)
            self.store.add([record])
            record.cover = record.output = None
            self._known[record.graph_hash].append(record)
            self._forecast.finish(record)
            if advances:
                self._advance(instance)

    def _note_wait(self, algorithm: str, seconds: float) -> None:
        if algorithm == self.provers[0].name != "auto":
            if self._ilp_seconds <= _PATIENCE < self._ilp_seconds + seconds:
                self.tell(
                    "note: the ILP is holding this study up. `--prover auto` finds the optima with "
                    "the portfolio, which is usually much quicker, and keeps those proved so far"
                )
            self._ilp_seconds += seconds

    def _made(self, instance: StudyGraph) -> set[tuple[str, int]]:
        return {(record.entrant, record.seed) for record in self._known[instance.hash]}

    def _missing(self, instance: StudyGraph) -> Iterator[tuple[AlgorithmSpec, int]]:
        made = self._made(instance)
        for key, spec in {spec.key: spec for spec in self.specs}.items():
            yield from ((spec, it) for it in self.plan.seeds(spec.exact) if (key, it) not in made)

    def _advance(self, instance: StudyGraph) -> None:
        proof = find_proof([it for it in self._known[instance.hash] if it.algorithm in PROVERS])
        for prover in () if proof else self.provers:
            if (prover.key, 1) not in self._made(instance):
                return self._start(instance, prover, 1, advances=True)
        for spec, seed in self._missing(instance):
            target = proof.value if proof and not spec.exact else None
            self._start(instance, spec, seed, target=target)
        self._confirm(instance)

    def _confirm(self, instance: StudyGraph) -> None:
        records, settings = self._known[instance.hash], self.plan.settings
        truth = establish(records, None, settings.problem)
        is_proved = truth.proof is not None
        for spec in wanted_confirmations(is_proved, records, settings, self.store.folder):
            if (instance.hash, spec.key) not in self._started:
                claim = None
                if spec.algorithm in (CERTIFICATE, OWN_SEARCH) and truth.proof and truth.best:
                    method = truth.proof.method or truth.proof.algorithm
                    claim = self.store.cover(truth.best), method
                self._start(instance, spec, 1, claim=claim)

    def _start(
        self,
        instance: StudyGraph,
        spec: AlgorithmSpec,
        seed: int,
        *,
        target: float | None = None,
        claim: tuple[list[Any], str] | None = None,
        advances: bool = False,
    ) -> None:
        problem = self.plan.settings.problem
        job = Job(instance.hash, problem, spec, seed, target, claim)
        self._started.add((instance.hash, spec.key))
        self._forecast.submit(instance, spec, seed)
        future = self.executor.submit(job, instance.graph)
        future.add_done_callback(lambda done: self._finished.put((done, instance, advances)))
