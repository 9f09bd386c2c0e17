"""Merge what a command asks for into the stored plan, and say which runs that hides."""

import copy
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mvc.errors import InputError
from mvc.report.wording import command, counted, listed
from mvc.request.notation import variants
from mvc.request.registry import ALGORITHMS
from mvc.study.planning.algorithm_specs import AlgorithmSpec, apart_from, key_of, key_today
from mvc.study.planning.external import external_name
from mvc.study.planning.inputs import StudyGraph
from mvc.study.planning.plan import CROSS_CHECK, Configuration, GraphFacts, Plan, Settings
from mvc.study.record import Record


def stored_names(texts: Iterable[str], plan: Plan) -> list[str]:
    """Return the stored algorithms that some names mean. A grid stands for its variants."""
    known = {*plan.graphs, *plan.configurations}
    return [
        name
        for text in texts
        for name in ([text] if text in known else [it.text for it in variants(str(text))])
    ]


def carried_over(old: Plan, settings: Settings, dropped: Collection[str]) -> Plan:
    """Return what stays of a plan under new settings."""
    for name in dropped:
        if name == CROSS_CHECK and name not in old.graphs and settings.cross_checks:
            raise InputError(f"{name} is the cross-check; --no-cross-checks goes without it")
        if name not in old.graphs and name not in old.configurations:
            known = listed([*old.configurations, *old.graphs], 20) or "none"
            raise InputError(f"there is no algorithm or graph {name!r} to drop; there are {known}")
    weighted = bool(settings.weight)
    plan = replace(copy.deepcopy(old), settings=settings)
    plan.graphs = {
        name: it
        for name, it in plan.graphs.items()
        if it.weighted == weighted and name not in dropped
    }
    kept = [
        it
        for it in plan.configurations.values()
        if it.name not in dropped and (not weighted or _takes_weights(it))
    ]
    if limits_of(settings) != limits_of(old.settings):
        kept = [_under(settings, configuration) for configuration in kept]
        for facts in plan.graphs.values():
            facts.earlier.clear()
    plan.configurations = {configuration.name: configuration for configuration in kept}
    return plan


def _takes_weights(configuration: Configuration) -> bool:
    ours = ALGORITHMS.get(configuration.description["algorithm"])
    return ours is None or ours.takes_weights


def limits_of(settings: Settings) -> dict[str, float | None]:
    return {"time_limit": float(settings.time_limit), "max_steps": settings.max_steps}


def _under(settings: Settings, configuration: Configuration) -> Configuration:
    if configuration.is_external:
        algorithm, cutoff = (
            configuration.description[each] for each in ("algorithm", "time_limit")
        )
        return replace(configuration, name=external_name(algorithm, cutoff, settings.time_limit))
    description = {**configuration.description, **limits_of(settings)}
    return replace(configuration, description=description, key=key_of(description))


def add_graphs(plan: Plan, instances: Iterable[StudyGraph]) -> None:
    for it in instances:
        if it.name not in plan.graphs or plan.graphs[it.name].hash != it.hash:
            sizes = it.graph.vertex_count, it.graph.edge_count
            plan.graphs[it.name] = GraphFacts(
                it.name, it.hash, it.graph.weights is not None, *sizes
            )
        if it.home:
            plan.graphs[it.name].set_name = it.home.name
            plan.graphs[it.name].set_place = str(it.home.place) if it.home.place else None
        if it.origin:
            plan.graphs[it.name].origin = it.origin
        if it.published is not None and plan.settings.problem != "clique":
            rest = it.graph.vertex_count - it.published
            plan.graphs[it.name].published = (
                it.published if plan.settings.problem == "cover" else rest
            )


def add_algorithms(
    plan: Plan, specs: Iterable[AlgorithmSpec], running: Collection[str], records: Sequence[Record]
) -> None:
    """Add algorithms to a plan.

    After an upgrade, the graphs that are not `running` keep the runs that they have. So do
    all graphs with runs of a release that still counts.
    """
    described = {
        (record.graph_hash, record.configuration): record.description for record in records
    }
    continued = {
        (graph_hash, key_today(description)): key
        for (graph_hash, key), description in described.items()
    }
    for spec in specs:
        old = plan.configurations.get(spec.name)
        upgraded = (
            old is not None
            and not spec.is_own
            and spec.description
            in (old.description, apart_from(old.description, "rerun") | {"version": spec.version})
        )
        for name, facts in plan.graphs.items():
            key = plan.key(name, spec.name) if upgraded else spec.key
            facts.earlier.pop(spec.name, None)
            if name in running:
                key = continued.get((facts.hash, spec.key), spec.key)
            if key != spec.key and (facts.hash, key) in described:
                facts.earlier[spec.name] = key
        plan.configurations[spec.name] = Configuration(
            spec.name, spec.key, spec.description, spec.exact, spec.definition
        )
    plan.remember_names()


def newly_hidden(old: Plan, new: Plan, records: Sequence[Record], folder: Path) -> str | None:
    counts = Counter((record.graph_hash, record.configuration) for record in records)
    still_shown = _cells(new)
    by_cause: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
    for cell, (graph, name) in _cells(old).items():
        if counts[cell] and cell not in still_shown:
            by_cause[_cause(old, new, graph, name)].append((graph, name, counts[cell]))
    sentences = []
    for cause, cells in by_cause.items():
        graphs, names, runs = zip(*cells, strict=True)
        sentences.append(
            f"{cause}, which hides {counted(sum(runs), 'run')} of {listed(names, 12)} "
            f"on {listed(graphs, 12)}."
        )
    advice = f"They stay stored, and `{command('report', folder, '--all')}` shows them."
    return " ".join([*sentences, advice]) if sentences else None


def _cells(plan: Plan) -> dict[tuple[str, str], tuple[str, str]]:
    return {
        (facts.hash, plan.key(graph, name)): (graph, name)
        for graph, facts in plan.graphs.items()
        for name in plan.configurations
    }


def _cause(old: Plan, new: Plan, graph: str, name: str) -> str:
    before, now = old.settings, new.settings
    if bool(before.weight) != bool(now.weight):
        return f"The study now has {'weights' if now.weight else 'no weights'}"
    if graph not in new.graphs or name not in new.configurations:
        return "Part of the study is dropped"
    if old.graphs[graph].hash != new.graphs[graph].hash:
        return "A graph differs from the stored one of its name"
    if before.time_limit != now.time_limit:
        return f"The time limit changes from {before.time_limit:g} s to {now.time_limit:g} s"
    if before.max_steps != now.max_steps:
        return f"The step limit changes from {before.max_steps} to {now.max_steps}".replace(
            "None", "none"
        )
    first, second = (it.configurations[name].description for it in (old, new))
    if apart_from(first, "version", "rerun") != apart_from(second, "version", "rerun"):
        return "A name now stands for another algorithm"
    if second.get("rerun", 0) > first.get("rerun", 0):
        return "An algorithm is run again"
    if second["algorithm"] in ALGORITHMS:
        return "This is another version of mvc"
    return "An algorithm of yours has a new version"
