"""Run whatever a study still lacks."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import EllipsisType
from typing import Any, Literal, Unpack

from mvc.api.graphs import ReadingKeywords, as_graph
from mvc.api.keywords import known_keywords, spelled_out
from mvc.errors import InputError, SolverError, warn
from mvc.formats.text.packing import make_folder
from mvc.graph import Graph
from mvc.jobs.executors import executor_for
from mvc.jobs.sources import finder_for
from mvc.report.figures.figure_options import FigureOptions
from mvc.runtime.lock import locked
from mvc.study.planning.best_known import enter_best_known
from mvc.study.planning.inputs import StudyGraph, gather
from mvc.study.planning.plan import Settings
from mvc.study.planning.replanning import newly_hidden
from mvc.study.results.study import Study
from mvc.study.results.truth import establish
from mvc.study.running.forecast import Progress
from mvc.study.running.run_queue import RunQueue
from mvc.study.storage.merging import Merge
from mvc.study.storage.store import FILE_NAME, Store
from mvc.study.work import Request, decide

_log = logging.getLogger("mvc")


@spelled_out
def run_study(
    graphs: Any = (),
    *,
    out: str | os.PathLike[str],
    suite: str | None = None,
    generate: str | Iterable[str] = (),
    split_by: str | int | None = None,
    problem: str | None = None,
    algorithms: Any = None,
    programs: Mapping[str, str | Sequence[Any]] | None = None,
    seeds: int | str | Iterable[int] | None = None,
    time_limit: float | None = None,
    exact_time_limit: float | None = None,
    max_steps: int | EllipsisType | None = ...,
    backend: str | Sequence[str] | None = None,
    prover: str | None = None,
    cross_checks: bool | None = None,
    certificates: bool | None = None,
    weight: Any = None,
    external: Iterable[str | os.PathLike[str]] = (),
    repair: bool = False,
    best_known: str | os.PathLike[str] | Mapping[str, float | None] | None = None,
    merge: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] = (),
    rerun: Iterable[str] = (),
    drop: Iterable[str] = (),
    jobs: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    figures: bool | Literal["overview"] = True,
    qualities: Sequence[float] | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Study:
    """Prove the optima, cross-check them, score the algorithms, and write a report into `out`.

    Only the runs that `out` lacks are made, and what is not given stays as it is stored there.

    Args:
        graphs: files, folders, data sets and families, as in `read_many`; or a mapping from names
            to those, or to anything that `as_graph` takes.
        out: the study's folder.
        suite: a suite or a graph of the catalogue, as `mvc data list` shows it.
        generate: seeded families of graphs, such as "gnp[n=40|80,p=0.2,count=2]".
        split_by: as in `read_many`.
        problem: "cover", the default, "independent-set" or "clique".
        algorithms: names such as "fastvc[sample_size=10,reduce]" or "my_module:solve", or
            functions; as a list, or as a mapping from the names to show. A grid such as
            "fastvc[sample_size=5|50]" is one variant for each combination.
        programs: a mapping from names to commands such as "./solver {graph} {seed}".
        seeds: each heuristic runs with the seeds 1 to `seeds`; 10 in a new study. It may also
            name them, as "3-5" or `range(3, 6)`.
        time_limit: for each run but those that prove the optimum. A new study has 10 s.
        max_steps: a limit on the same runs' steps. None lifts a stored one.
        exact_time_limit: for the ILP, and for `auto` if that runs out of time; at first 600 s.
        backend: for the ILP; at first "scip". Several are compared.
        prover: "ilp", as in a new study, or "auto", which is usually much quicker.
        cross_checks: False leaves out branch and bound, branch and cut, and the plain ILP.
        certificates: False skips them; a new study certifies each optimum, and checks that.
        weight: as in `as_graph`. False takes the weights off a study that has them.
        external: answers made elsewhere, to score: folders of `.sol` and `.trace` files, and
            `.npz` or `.jsonl` files with an answer for each graph.
        repair: turn those into valid solutions first, as `mvc.repair` does.
        best_known: a CSV file or a frame with the columns `graph` and `value`, or a mapping.
            Where nothing is proved, errors are measured against these.
        merge: folders of other studies, whose runs are taken in. With only this or `best_known`,
            nothing is run.
        rerun: algorithms whose runs are hidden, and made again.
        drop: algorithms and graphs that leave the study. Their runs stay in the file.
        jobs: processes on this machine; by default one a core.
        scheduler: a Dask client or a scheduler's address, to run there instead.
        retry_failed: repeat runs that failed.
        figures: False draws none, which is quicker, and "overview" none of single graphs.
        qualities: the errors that the figures show, as fractions.
        where: as in `as_graph`, for each graph, like the other keywords for reading.

    Returns:
        The study, with its tables. Every solution in it has been checked against its graph.

    Raises:
        SolverError: if two solvers disagree. The report is written first.
        InputError: if a graph or an option cannot be used, or another study is running in `out`.

    Examples:
        >>> import mvc
        >>> graphs = {"path": [(1, 2), (2, 3)]}
        >>> study = mvc.run_study(graphs, out="paths", algorithms="greedy", seeds=1, figures=False)
        >>> study.optima["size"].tolist()
        [1]
    """
    given = dict(locals())
    known_keywords(reading, ReadingKeywords)
    has_graphs = bool(suite) or not (isinstance(graphs, tuple | list | dict) and not graphs)
    if not has_graphs and any(reading.get(it) is not None for it in ("where", "vertices")):
        raise InputError("where= and vertices= apply as a graph is read, so pass the graphs too")
    if isinstance(vertices := reading.get("vertices"), Iterator):
        reading["vertices"] = list(vertices)  # each graph needs them

    def read_graphs(stored: bool | str) -> list[StudyGraph]:
        wanted = stored if weight is None else weight

        def load(source: Any) -> Graph:
            graph = as_graph(source, weight=wanted, **reading)
            return graph.with_weights(None) if wanted is False else graph

        return gather(finder_for(load, reading, bool(wanted), split_by, best_known), graphs, suite)

    changes = {name: given[name] for name in Settings.__annotations__ if given[name] is not None}
    if not isinstance(weight, bool | str | None):
        changes["weight"] = True
    changes["max_steps"] = max_steps
    changes = {name: value for name, value in changes.items() if value is not ...}
    request = Request.among(given, read_graphs=read_graphs if has_graphs else None, changes=changes)
    FigureOptions(qualities).check("qrtd")
    study = run_missing(request)
    study.report(figures=figures, qualities=qualities)
    insist_on_agreement(study)
    return study


def insist_on_agreement(study: Study) -> None:
    if study.disagreements:
        raise SolverError("THE CROSS-CHECK FAILED: " + "; ".join(study.disagreements))


def run_missing(
    request: Request,
    progress: Callable[[Progress], None] = lambda progress: None,
    tell: Callable[[str], None] = _log.info,
) -> Study:
    folder, merge, work = request.out, None, None
    # A request that is refused must not leave a new folder behind.
    if not (folder / FILE_NAME).is_file():
        if request.merge:
            merge = _checked_merge(request, None)
        else:
            work = decide(request, None, None, [])
    make_folder(folder)
    with locked(folder, f"another study is running in {folder}"):
        store = Store(folder, create=True)
        if request.merge:
            merge = merge if merge and not store.plan() else _checked_merge(request, store)
            for warning in merge.warnings():
                warn(warning)
            merge.write(store)
            tell(merge.outcome())
        old, records = store.plan(), store.records()
        if old and request.only_adds_results and not request.retry_failed:
            if request.best_known:
                enter_best_known(old, request.best_known)
                store.set_plan(old, [])
            return Study(folder)
        if old or not work:
            work = decide(request, old, store, records)
        with executor_for(request.jobs, request.scheduler) as started:
            if old and (hidden := newly_hidden(old, work.plan, records, folder)):
                warn(hidden)
            store.set_plan(work.plan, work.inputs(store.input_keys()))
            store.add(work.imported)
            run_queue = RunQueue(store, started, work.plan, work.provers, work.specs, tell)
            run_queue.run(work.instances, request.retry_failed, progress)
    return Study(folder)


def _checked_merge(request: Request, store: Store | None) -> Merge:
    """Plan the merge with another study, and refuse one that would hide a disagreement.

    A run that both studies have is kept once, so the other copy's word would be lost.
    """
    merge = Merge(request.out, store, request.merge)
    problem = merge.plan.settings.problem
    for graph, kept, every in merge.by_graph():
        faults = establish(every, None, problem).disagreements
        if faults and not establish(kept, None, problem).disagreements:
            raise SolverError(f"the studies disagree on {graph}, and are not merged: {faults[0]}")
    return merge
