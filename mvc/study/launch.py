"""Run whatever a study still lacks."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock

from mvc.api import as_graph
from mvc.errors import InputError, SolverError
from mvc.graph import Graph
from mvc.options import Options, check_number
from mvc.study.algorithm_specs import AlgorithmSpec, parse_spec, parse_specs
from mvc.study.executors import dask_executor, local_executor
from mvc.study.external import import_folder
from mvc.study.inputs import Instance, gather
from mvc.study.results import Study
from mvc.study.run_queue import RunQueue
from mvc.study.store import Store

_DEFAULTS = {False: "edge-deletion,fastvc,sa", True: "edge-deletion,ils,local"}


def run_study(
    graphs: Any = (),
    *,
    out: str | os.PathLike[str],
    suite: str | None = None,
    algorithms: Any = None,
    seeds: int = 10,
    time_limit: float = 10,
    exact_time_limit: float = 600,
    max_steps: int | None = None,
    backend: str = "scip",
    weight: Any = None,
    external: Iterable[str | os.PathLike[str]] = (),
    jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    figures: bool = True,
) -> Study:
    """Prove the optima, cross-check them, score the algorithms, and write a report into `out`.

    Only the runs that `out` lacks are made. Solvers that disagree raise `SolverError`.

    Args:
        graphs: files and folders, or a mapping from names to anything that `as_graph` takes.
        suite: a suite or a graph of the catalogue, as `mvc data list` shows it.
        algorithms: names such as "fastvc[sample_size=10,reduce]" or "my_module:solve", or
            functions; as a list, or as a mapping from the names to show.
        seeds: each heuristic runs with the seeds 1 to `seeds`.
        time_limit, max_steps: for each run but those that prove the optimum.
        exact_time_limit, backend: for the ILP, and for `auto` if that runs out of time.
        weight: as in `as_graph`.
        external: folders of `.sol` and `.trace` files to score.
        jobs: processes on this machine; by default one a core.
        scheduler: a Dask client or a scheduler's address, to run there instead.
        retry_failed: repeat runs that crashed or hung.
        figures: False leaves them out of the report, which is quicker.
    """

    def load(source: Any) -> Graph:
        graph = as_graph(source, weight=weight)
        return graph.with_weights(None) if weight is None or weight is False else graph

    settings = Settings(algorithms, seeds, time_limit, exact_time_limit, max_steps, backend)
    folders = [external] if isinstance(external, str | os.PathLike) else external
    place = Place(Path(out), [*map(Path, folders)], jobs, scheduler, retry_failed)
    study = run_missing(gather(graphs, suite, load), settings, place)
    study.report(figures=figures)
    insist_on_agreement(study)
    return study


def insist_on_agreement(study: Study) -> None:
    if study.disagreements:
        raise SolverError("THE CROSS-CHECK FAILED: " + "; ".join(study.disagreements))


@dataclass(frozen=True)
class Settings:
    algorithms: Any
    seeds: int
    time_limit: float
    exact_time_limit: float
    max_steps: int | None
    backend: str

    def __post_init__(self) -> None:
        check_number("the number of seeds", self.seeds, 1, whole=True)
        for limit in (self.time_limit, self.exact_time_limit):
            Options(time_limit=limit, max_steps=self.max_steps)


@dataclass(frozen=True)
class Place:
    folder: Path
    external: Sequence[Path]
    jobs: int | None
    scheduler: Any
    retry_failed: bool

    def __post_init__(self) -> None:
        check_number("the number of jobs", self.jobs, 1, whole=True)


def run_missing(
    instances: Sequence[Instance],
    settings: Settings,
    place: Place,
    progress: Callable[[int, int], None] = lambda done, waiting: None,
) -> Study:
    weighted = instances[0].graph.weights is not None
    wanted = _DEFAULTS[weighted] if settings.algorithms is None else settings.algorithms
    specs = parse_specs(wanted, settings.time_limit, settings.max_steps)
    if "bnb" not in (spec.name for spec in specs):
        specs.insert(0, parse_spec("bnb", settings.time_limit, settings.max_steps))
    for spec in specs:
        if not spec.code:
            Options(algorithm=spec.algorithm).check_weights(weighted)
    provers = [
        parse_spec(name, settings.exact_time_limit, None)
        for name in (f"ilp[backend={settings.backend}]", "auto")
    ]
    imported = [
        run
        for folder in place.external
        for run in import_folder(folder, instances, settings.time_limit)
    ]
    with _locked(place.folder):
        store = Store(place.folder, create=True)
        shown = [*specs, *(spec for spec, _ in imported)]
        store.set_plan(_extended(store.plan(), instances, shown, settings))
        store.add(record for _, record in imported)
        executor = (
            local_executor(place.jobs)
            if place.scheduler is None
            else dask_executor(place.scheduler)
        )
        with executor as submit:
            run_queue = RunQueue(store, submit, provers, specs, settings.seeds)
            run_queue.run(instances, place.retry_failed, progress)
    return Study(place.folder)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its holder ends, however that happens."""
    lock = filelock.FileLock(folder / ".lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another study is running in {folder}") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def _extended(
    old: dict[str, Any] | None,
    instances: Sequence[Instance],
    specs: Sequence[AlgorithmSpec],
    settings: Settings,
) -> dict[str, Any]:
    """The plan says which stored runs are shown. Under other limits or weights it starts afresh."""
    terms = {
        "time_limit": settings.time_limit,
        "max_steps": settings.max_steps,
        "weighted": instances[0].graph.weights is not None,
    }
    fresh: dict[str, Any] = {"terms": terms, "graphs": {}, "entrants": {}}
    plan = old if old and old["terms"] == terms else fresh
    for each in instances:
        sizes = {"vertices": each.graph.vertex_count, "edges": each.graph.edge_count}
        plan["graphs"][each.name] = {"hash": each.hash, "published": each.published, **sizes}
    for spec in specs:
        plan["entrants"][spec.name] = {"key": spec.key, "exact": spec.exact}
    return plan
