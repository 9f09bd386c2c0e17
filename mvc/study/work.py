"""What one command is to run: what it names, and of the stored study whatever it leaves out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mvc.errors import InputError, warn
from mvc.options import Options
from mvc.report.wording import listed
from mvc.study.planning.algorithm_specs import (
    AlgorithmSpec,
    parse_programs,
    parse_spec,
    parse_specs,
)
from mvc.study.planning.external import import_folder
from mvc.study.planning.inputs import StudyGraph, pack_graph, unpack_graph
from mvc.study.planning.plan import CROSS_CHECK, Plan, Settings
from mvc.study.planning.replanning import add_algorithms, add_graphs, carried_over
from mvc.study.recipes import function_key, located, remake
from mvc.study.record import Record
from mvc.study.storage.store import Store

_DEFAULTS = {False: "edge-deletion,fastvc,sa", True: "edge-deletion,ils,local"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """`changes` are the settings that were given. `read_graphs` takes the study's `weight`."""

    folder: Path
    read_graphs: Callable[[bool | str], list[StudyGraph]]
    changes: dict[str, Any]
    algorithms: Any
    programs: Any
    external: Sequence[Path]
    dropped: Sequence[str]


@dataclass(frozen=True)
class Work:
    plan: Plan
    instances: list[StudyGraph]
    provers: list[AlgorithmSpec]
    specs: list[AlgorithmSpec]
    imported: list[Record]

    def inputs(self, stored: set[str]) -> Iterator[tuple[str, bytes]]:
        """What the store must keep, so that the study can resume by itself."""
        for key, graph in {it.hash: it.graph for it in self.instances}.items():
            if key not in stored:
                yield key, pack_graph(graph)
        for spec in self.specs:
            if spec.recipe.kind == "function" and function_key(spec.description) not in stored:
                yield function_key(spec.description), spec.code


def decide(request: Request, old: Plan | None, store: Store | None, records: list[Record]) -> Work:
    settings = replace(old.settings if old else Settings(), **request.changes)
    if old and settings.problem != old.settings.problem:
        raise InputError(
            f"the problem of the study in {request.folder} is {old.settings.problem}; "
            f"choose another folder for {settings.problem}"
        )
    instances = request.read_graphs(settings.weight)
    plan = carried_over(old or Plan(), settings, request.dropped)
    instances = [it for it in instances if it.name not in request.dropped]
    if store and not instances:
        instances = _stored_graphs(plan, store)
    add_graphs(plan, instances)
    if not plan.graphs:
        raise InputError("a study needs graphs: name files or folders, or a --suite")

    afresh = old is None or bool(old.settings.weight) != bool(settings.weight)
    specs = _named_algorithms(request, plan, afresh)
    if store:
        # The cross-check always runs; the other stored algorithms do unless some are named.
        wanted = plan.entrants if request.algorithms is None else [CROSS_CHECK]
        named = {spec.name for spec in specs}
        specs = [*_stored_algorithms([it for it in wanted if it not in named], plan, store), *specs]
    if CROSS_CHECK not in (spec.name for spec in specs):
        specs.insert(0, parse_spec(CROSS_CHECK, settings.time_limit, settings.max_steps))
    for spec in specs:
        _check_weights(spec, settings)
    imported = [
        run
        for folder in request.external
        for run in import_folder(folder, instances, settings.time_limit, settings.problem)
    ]
    shown = {spec.name: spec for spec in [*specs, *(spec for spec, _ in imported)]}
    add_algorithms(plan, shown.values(), {it.name for it in instances}, records)
    provers = [
        parse_spec(name, settings.exact_time_limit, None)
        for name in (f"ilp[backend={settings.backend}]", "auto")
    ]
    return Work(plan, instances, provers, specs, [record for _, record in imported])


def _stored_graphs(plan: Plan, store: Store) -> list[StudyGraph]:
    keys = store.input_keys()
    if lost := [name for name, facts in plan.graphs.items() if facts.hash not in keys]:
        warn(f"the study has no copy of {listed(lost)}; to run more there, name the files once")
    return [
        StudyGraph(name, unpack_graph(store.input(it.hash), name, it.hash), it.hash, None)
        for name, it in plan.graphs.items()
        if it.hash in keys
    ]


def _named_algorithms(request: Request, plan: Plan, afresh: bool) -> list[AlgorithmSpec]:
    limits = plan.settings.time_limit, plan.settings.max_steps
    wanted = request.algorithms
    if wanted is None:
        wanted = _DEFAULTS[bool(plan.settings.weight)] if afresh else []
    specs = [*parse_specs(wanted, *limits), *parse_programs(request.programs or {}, *limits)]
    names = [spec.name for spec in specs]
    for spec in specs:
        if spec.program and (names.count(spec.name) > 1 or spec.name == CROSS_CHECK):
            raise InputError(f"two algorithms are named {spec.name}; give the program another name")
    return [located(it, request.folder) for it in specs if it.name not in request.dropped]


def _stored_algorithms(names: list[str], plan: Plan, store: Store) -> Iterator[AlgorithmSpec]:
    for name in names:
        if (entrant := plan.entrants.get(name)) and not entrant.is_external:
            try:
                yield remake(entrant, plan.settings, store)
            except InputError as error:
                warn(f"{name} keeps its runs but gets no more, until you name it again: {error}")


def _check_weights(spec: AlgorithmSpec, settings: Settings) -> None:
    if not spec.is_own:
        Options(algorithm=spec.algorithm).check_weights(bool(settings.weight))
    elif spec.program and settings.weight and spec.program.graph_format == "pace":
        raise InputError(
            f"PACE's format has no weights; give {spec.name} {{graph:metis}} or {{graph:dimacs}}"
        )
