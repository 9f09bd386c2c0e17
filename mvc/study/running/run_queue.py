"""The order of a study's runs. A graph's optimum comes first, because heuristics stop at it."""

import queue
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from mvc.jobs.executors import Executor
from mvc.study.planning.algorithm_specs import AlgorithmSpec, key_today
from mvc.study.planning.inputs import StudyGraph
from mvc.study.planning.plan import CERTIFICATE, OWN_SEARCH, PROVERS, Plan
from mvc.study.record import Record
from mvc.study.results.confirmations import keep_certificate, wanted_confirmations
from mvc.study.results.truth import establish, find_proof
from mvc.study.running.forecast import Progress, StudyForecast
from mvc.study.running.jobs import CertificateJob, StudyJob, record_of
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
    _finished: queue.SimpleQueue[tuple[Callable[[], Record], StudyGraph, bool]] = field(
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
                finished, instance, advances = self._finished.get(timeout=0.5)
            except queue.Empty:
                continue
            finally:
                self._note_wait(state.algorithm, time.monotonic() - began)
            record = finished()
            self._forecast.finish(record)
            record.configuration = self._stored_key(instance, record.configuration)
            keep_certificate(record, instance.name, self.store.folder)
            self.store.add([record])
            record.cover = record.output = None
            self._known[record.graph_hash].append(record)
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
        return {(key_today(it.description), it.seed) for it in self._known[instance.hash]}

    def _stored_key(self, instance: StudyGraph, key: str) -> str:
        """Return the key under which a run joins the others, which may be an earlier release's."""
        names = (name for name, it in self.plan.configurations.items() if it.key == key)
        return next((self.plan.key(instance.name, name) for name in names), key)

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
        options: dict[str, Any] = {
            "time_limit": spec.time_limit,
            "max_steps": spec.max_steps,
            "threads": 1,
        }
        options |= {"seed": seed, "target": target, "initial": claim and claim[0]}
        parts = instance.graph, self.plan.settings.problem, options, spec, instance.hash
        is_certificate = spec.algorithm == CERTIFICATE
        job = CertificateJob(*parts, claim[1]) if claim and is_certificate else StudyJob(*parts)
        blank = Record(instance.hash, spec.key, seed, spec.description)
        self._started.add((instance.hash, spec.key))
        self._forecast.submit(instance, spec, seed)
        (future,) = self.executor.submit([job])
        finished = (lambda: record_of(blank, job, future.result())), instance, advances
        future.add_done_callback(lambda _: self._finished.put(finished))
