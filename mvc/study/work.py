"""What one command is to run: what it names, and of the stored study whatever it leaves out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mvc.errors import InputError, check_number, warn
from mvc.report.wording import listed
from mvc.study.definitions import function_key, located, remake
from mvc.study.planning.algorithm_specs import (
    AlgorithmSpec,
    parse_programs,
    parse_spec,
    parse_specs,
    rerun_key,
)
from mvc.study.planning.best_known import enter_best_known, read_best_known
from mvc.study.planning.external import Importer
from mvc.study.planning.inputs import StudyGraph, generated, pack_graph, unpack_graph
from mvc.study.planning.plan import CROSS_CHECK, Plan, Settings
from mvc.study.planning.replanning import add_algorithms, add_graphs, carried_over, stored_names
from mvc.study.planning.sets import placed
from mvc.study.record import Record
from mvc.study.storage.store import Store

_DEFAULTS = {False: "edge-deletion,fastvc,sa", True: "edge-deletion,ils,local"}


@dataclass(kw_only=True)
class Request:
    """What one command asks of a study, under the names of `mvc.run_study`'s keywords.

    `changes` are the settings that were given. `read_graphs` takes the study's `weight`, and is
    None if no graphs were given.
    """

    out: Path
    read_graphs: Callable[[bool | str], list[StudyGraph]] | None
    changes: dict[str, Any]
    generate: Any
    algorithms: Any
    programs: Any
    external: Any
    repair: bool
    drop: Any
    rerun: Any
    merge: Any
    best_known: Any
    jobs: int | None
    scheduler: Any
    retry_failed: bool

    @classmethod
    def among(cls, given: Mapping[str, Any], **more: Any) -> "Request":
        """Take the fields from a command's arguments. Where a list is wanted, one item will do."""
        it = cls(**{name: given[name] for name in cls.__annotations__ if name not in more}, **more)
        check_number("the number of jobs", it.jobs, 1, whole=True)
        for name in ("generate", "external", "drop", "rerun", "merge"):
            is_list = isinstance(value := given[name], Iterable) and not isinstance(value, str)
            setattr(it, name, list(value) if is_list else [] if value is None else [value])
        it.out, it.external = Path(it.out), list(map(Path, it.external))
        it.merge = [Path(getattr(study, "folder", study)) for study in it.merge]
        it.best_known = {} if it.best_known is None else read_best_known(it.best_known)
        return it

    @property
    def only_adds_results(self) -> bool:
        """Whether the command only merges, or enters best known values.

        Then nothing is run: that might be on a login node, or under another version of mvc.
        """
        graphs = self.read_graphs or self.generate
        algorithms = self.algorithms is not None or self.programs or self.external or self.rerun
        changes = graphs or algorithms or self.changes or self.drop
        return bool(self.merge or self.best_known) and not changes


@dataclass(frozen=True)
class Work:
    plan: Plan
    instances: list[StudyGraph]
    provers: list[AlgorithmSpec]
    specs: list[AlgorithmSpec]
    imported: list[Record]

    def inputs(self, stored: set[str]) -> Iterator[tuple[str, bytes]]:
        """Yield what the store must keep, so that the study can resume by itself."""
        for key, graph in {it.hash: it.graph for it in self.instances}.items():
            if key not in stored:
                yield key, pack_graph(graph)
        for spec in self.specs:
            if spec.definition.kind == "function" and function_key(spec.description) not in stored:
                yield function_key(spec.description), spec.code


def decide(request: Request, old: Plan | None, store: Store | None, records: list[Record]) -> Work:
    settings = replace(old.settings if old else Settings(), **request.changes)
    if old and settings.problem != old.settings.problem:
        raise InputError(
            f"the problem of the study in {request.out} is {old.settings.problem}; "
            f"choose another folder for {settings.problem}"
        )
    instances = placed(_named_graphs(request, settings), old or Plan(), request.out)
    request = replace(request, drop=stored_names(request.drop, old or Plan()))
    plan = carried_over(old or Plan(), settings, request.drop)
    instances = [it for it in instances if it.name not in request.drop]
    if store and not instances:
        instances = _stored_graphs(plan, store)
    add_graphs(plan, instances)
    if not plan.graphs:
        raise InputError(
            "a study needs graphs: name files or folders, a --suite, or a family to --generate"
        )
    enter_best_known(plan, request.best_known)

    afresh = old is None or bool(old.settings.weight) != bool(settings.weight)
    specs = _named_algorithms(request, plan, afresh)
    if store:
        # The stored algorithms run unless some are named. The cross-check has its own setting.
        wanted = [
            name
            for name in plan.configurations
            if (settings.cross_checks if name == CROSS_CHECK else request.algorithms is None)
        ]
        named = {spec.name for spec in specs}
        specs = [*_stored_algorithms([it for it in wanted if it not in named], plan, store), *specs]
    if settings.cross_checks and CROSS_CHECK not in (spec.name for spec in specs):
        specs.insert(0, parse_spec(CROSS_CHECK, settings.time_limit, settings.max_steps))
    specs = _with_reruns(specs, stored_names(request.rerun, plan), plan, store)
    for spec in specs:
        spec.check_weights(bool(settings.weight))
    if request.repair and not request.external:
        raise InputError("--repair is for the answers that --external names")
    importer = Importer(instances, settings.time_limit, settings.problem, request.repair)
    imported = [run for path in request.external for run in importer.runs(path)]
    shown = {spec.name: spec for spec in [*specs, *(spec for spec, _ in imported)]}
    add_algorithms(plan, shown.values(), {it.name for it in instances}, records)
    names = ([f"ilp[backend={settings.backends[0]}]"] if settings.prover == "ilp" else []) + [
        "auto"
    ]
    provers = [parse_spec(name, settings.exact_time_limit, None) for name in names]
    return Work(plan, instances, provers, specs, [record for _, record in imported])


def _named_graphs(request: Request, settings: Settings) -> list[StudyGraph]:
    made = generated(request.generate, bool(settings.weight))
    read = request.read_graphs(settings.weight) if request.read_graphs else []
    by_name: dict[str, StudyGraph] = {}
    for it in [*read, *made]:
        if by_name.setdefault(it.name, it).hash != it.hash:
            raise InputError(f"two graphs are named {it.name}")
    return list(by_name.values())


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
    return [located(it, request.out) for it in specs if it.name not in request.drop]


def _stored_algorithms(names: list[str], plan: Plan, store: Store) -> Iterator[AlgorithmSpec]:
    for name in names:
        if (configuration := plan.configurations.get(name)) and not configuration.is_external:
            try:
                yield remake(configuration, plan.settings, store)
            except InputError as error:
                warn(f"{name} keeps its runs but gets no more, until you name it again: {error}")


def _with_reruns(
    specs: list[AlgorithmSpec], names: list[str], plan: Plan, store: Store | None
) -> list[AlgorithmSpec]:
    """Return the algorithms, with the reruns applied.

    An algorithm that is run again gets a new key, so its old runs stay under the old one.
    """
    by_name = {spec.name: spec for spec in specs}
    for name in (it for it in names if it not in by_name):
        if not store or name not in plan.configurations:
            known = listed([*plan.configurations, *by_name], 20)
            raise InputError(f"there is no algorithm {name!r} to run again; there are {known}")
        if plan.configurations[name].is_external:
            raise InputError(f"{name} ran elsewhere; --external reads its files again")
        try:
            by_name[name] = remake(plan.configurations[name], plan.settings, store)
        except InputError as error:
            raise InputError(f"cannot run {name} again, until you name it anew: {error}") from None
    for key in {rerun_key(by_name[name].description) for name in names}:
        plan.reruns[key] = plan.reruns.get(key, 0) + 1
    return [
        replace(spec, rerun=plan.reruns.get(rerun_key(spec.description), 0))
        for spec in by_name.values()
    ]
