"""Run whatever a study still lacks."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import EllipsisType
from typing import Any, Literal

import filelock

from mvc.api import as_graph
from mvc.errors import InputError, SolverError, warn
from mvc.graph import Graph
from mvc.options import check_number
from mvc.study.planning.inputs import StudyGraph, gather
from mvc.study.planning.replanning import newly_hidden
from mvc.study.results.study import Study
from mvc.study.running.executors import dask_executor, local_executor
from mvc.study.running.forecast import Progress
from mvc.study.running.run_queue import RunQueue
from mvc.study.storage.store import FILE_NAME, Store
from mvc.study.work import Request, decide


def run_study(
    graphs: Any = (),
    *,
    out: str | os.PathLike[str],
    suite: str | None = None,
    problem: str | None = None,
    algorithms: Any = None,
    programs: Mapping[str, str | Sequence[Any]] | None = None,
    seeds: int | None = None,
    time_limit: float | None = None,
    exact_time_limit: float | None = None,
    max_steps: int | EllipsisType | None = ...,
    backend: str | None = None,
    certificates: bool | None = None,
    weight: Any = None,
    external: Iterable[str | os.PathLike[str]] = (),
    drop: Iterable[str] = (),
    jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    figures: bool | Literal["overview"] = True,
) -> Study:
    """Prove the optima, cross-check them, score the algorithms, and write a report into `out`.

    Only the runs that `out` lacks are made, and what is not given stays as it is stored there.
    Solvers that disagree raise `SolverError`.

    Args:
        graphs: files and folders, or a mapping from names to anything that `as_graph` takes.
        suite: a suite or a graph of the catalogue, as `mvc data list` shows it.
        problem: "cover", the default, "independent-set" or "clique".
        algorithms: names such as "fastvc[sample_size=10,reduce]" or "my_module:solve", or
            functions; as a list, or as a mapping from the names to show.
        programs: a mapping from names to commands such as "./solver {graph} {seed}".
        seeds: each heuristic runs with the seeds 1 to `seeds`; 10 in a new study.
        time_limit, max_steps: for each run but those that prove the optimum. A new study has
            10 s and no step limit; `max_steps=None` lifts a stored one.
        exact_time_limit, backend: for the ILP, and for `auto` if that runs out of time. A new
            study has 600 s and "scip".
        certificates: False skips them; a new study certifies each optimum, and checks that.
        weight: as in `as_graph`. False takes the weights off a study that has them.
        external: folders of `.sol` and `.trace` files to score.
        drop: algorithms and graphs that leave the study. Their runs stay in the file.
        jobs: processes on this machine; by default one a core.
        scheduler: a Dask client or a scheduler's address, to run there instead.
        retry_failed: repeat runs that failed.
        figures: False draws none, which is quicker, and "overview" none of single graphs.
    """

    def read_graphs(stored: bool | str) -> list[StudyGraph]:
        wanted = stored if weight is None else weight

        def load(source: Any) -> Graph:
            graph = as_graph(source, weight=wanted)
            return graph.with_weights(None) if wanted is False else graph

        return gather(graphs, suite, load)

    given = {
        "problem": problem,
        "seeds": seeds,
        "time_limit": time_limit,
        "exact_time_limit": exact_time_limit,
        "backend": backend,
        "certificates": certificates,
        "weight": weight if isinstance(weight, bool | str | None) else True,
    }
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    request = Request(
        folder=Path(out),
        read_graphs=read_graphs,
        changes=changes if max_steps is ... else {**changes, "max_steps": max_steps},
        algorithms=algorithms,
        programs=programs,
        external=[*map(Path, [external] if isinstance(external, str | os.PathLike) else external)],
        dropped=[drop] if isinstance(drop, str) else list(drop),
    )
    study = run_missing(request, Place(jobs, scheduler, retry_failed))
    study.report(figures=figures)
    insist_on_agreement(study)
    return study


def insist_on_agreement(study: Study) -> None:
    if study.disagreements:
        raise SolverError("THE CROSS-CHECK FAILED: " + "; ".join(study.disagreements))


@dataclass(frozen=True)
class Place:
    jobs: int | None
    scheduler: Any
    retry_failed: bool

    def __post_init__(self) -> None:
        check_number("the number of jobs", self.jobs, 1, whole=True)


def run_missing(
    request: Request, place: Place, progress: Callable[[Progress], None] = lambda progress: None
) -> Study:
    folder = request.folder
    # A request that is refused must not leave a new folder behind.
    work = None if (folder / FILE_NAME).is_file() else decide(request, None, None, [])
    with _locked(folder):
        store = Store(folder, create=True)
        old, records = store.plan(), store.records()
        if old or not work:
            work = decide(request, old, store, records)
        executor = (
            local_executor(place.jobs)
            if place.scheduler is None
            else dask_executor(place.scheduler)
        )
        with executor as started:
            if old and (hidden := newly_hidden(old, work.plan, records, folder)):
                warn(hidden)
            store.set_plan(work.plan, work.inputs(store.input_keys()))
            store.add(work.imported)
            run_queue = RunQueue(store, started, work.plan, work.provers, work.specs)
            run_queue.run(work.instances, place.retry_failed, progress)
    return Study(folder)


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
