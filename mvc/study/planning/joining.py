"""Join the plan of another study to this one's."""

import copy
import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from mvc.errors import InputError
from mvc.report.wording import listed
from mvc.request.registry import ALGORITHMS
from mvc.runtime.version import solver_version
from mvc.study.planning.algorithm_specs import apart_from
from mvc.study.planning.plan import Configuration, Plan, Settings, checked_seeds
from mvc.study.planning.replanning import carried_over, limits_of


def relocated(plan: Plan, source: Path, target: Path) -> Plan:
    """Return a plan as seen from another folder.

    The way to where an algorithm was typed starts at the study's folder.
    """
    moved = copy.deepcopy(plan)
    for facts in moved.graphs.values():
        if facts.set_place:
            facts.set_place = way_from(target, os.path.normpath(source.resolve() / facts.set_place))
    for configuration in moved.configurations.values():
        if configuration.definition.folder:
            way = os.path.normpath(source.resolve() / configuration.definition.folder)
            configuration.definition = replace(
                configuration.definition, folder=way_from(target, way)
            )
    return moved


def way_from(study_folder: Path, place: str) -> str:
    """Return the path from a study's folder to another.

    It is relative, so that a project can be moved whole.
    """
    try:
        return os.path.relpath(place, study_folder.resolve())
    except ValueError:  # on another drive
        return place


def joined(ours: Plan, theirs: Plan, filled: Collection[tuple[str, str]]) -> Plan:
    """Return the plan of two merged studies.

    Our settings and names hold. `filled` has each graph's hash and algorithm's key with runs.
    """
    _check_fit(ours, theirs)
    plan = copy.deepcopy(ours)
    if limits_of(ours.settings) == limits_of(theirs.settings):
        seeds = checked_seeds([*ours.seeds(exact=False), *theirs.seeds(exact=False)])
        plan.settings = replace(ours.settings, seeds=seeds)
    plan.names_by_key = theirs.names_by_key | plan.names_by_key
    plan.graphs_by_hash = theirs.graphs_by_hash | plan.graphs_by_hash
    for key, count in theirs.reruns.items():
        plan.reruns[key] = max(count, plan.reruns.get(key, 0))
    theirs = carried_over(theirs, plan.settings, ())
    _join_graphs(plan, theirs)
    keys = {it.key for it in ours.configurations.values()}
    for name, configuration in theirs.configurations.items():
        if (
            _supersedes(configuration, plan.configurations.get(name))
            and configuration.key not in keys
        ):
            plan.configurations[name] = configuration
    _keep_earlier_runs(plan, (ours, theirs), filled)
    plan.remember_names()
    return plan


def _check_fit(ours: Plan, theirs: Plan) -> None:
    own, other = _problem(ours.settings), _problem(theirs.settings)
    if own != other:
        raise InputError(f"its problem is {other}, and this study's is {own}")
    if clashes := [
        name for name, it in theirs.graphs.items() if ours.graphs.get(name, it).hash != it.hash
    ]:
        raise InputError(f"it has another graph under the name {listed(clashes)}")


def _problem(settings: Settings) -> str:
    return settings.problem + (" with weights" if settings.weight else "")


def _join_graphs(plan: Plan, theirs: Plan) -> None:
    """Add the other study's graphs.

    A graph that we have under another name is not counted twice.
    """
    by_hash = {it.hash: it for it in plan.graphs.values()}
    for name, facts in theirs.graphs.items():
        own = plan.graphs.get(name) or by_hash.get(facts.hash)
        if own is None:
            plan.graphs[name] = replace(facts, earlier={})
            continue
        for known in ("published", "origin", "best_known"):
            if getattr(own, known) is None:
                setattr(own, known, getattr(facts, known))


def _supersedes(theirs: Configuration, ours: Configuration | None) -> bool:
    if ours is None:
        return True
    if not _alike(theirs, ours):
        return False
    if (version := theirs.description.get("version")) == ours.description.get("version"):
        return bool(theirs.description.get("rerun", 0) > ours.description.get("rerun", 0))
    return version == solver_version()


def _alike(first: Configuration, second: Configuration) -> bool:
    one, other = (apart_from(it.description, "version", "rerun") for it in (first, second))
    return one == other


def _keep_earlier_runs(
    plan: Plan, sources: tuple[Plan, Plan], filled: Collection[tuple[str, str]]
) -> None:
    """Note which graphs show the runs of an earlier version.

    Two versions of mvc are never mixed on a graph, but each graph can show its own.
    """
    graphs = [{it.hash: name for name, it in source.graphs.items()} for source in sources]
    for name, configuration in plan.configurations.items():
        if configuration.description["algorithm"] not in ALGORITHMS:
            continue
        for facts in plan.graphs.values():
            keys = [
                source.key(names[facts.hash], name)
                for source, names in zip(sources, graphs, strict=True)
                if facts.hash in names
                and _stands_in(source.configurations.get(name), configuration)
            ]
            key = next((it for it in keys if (facts.hash, it) in filled), configuration.key)
            facts.earlier.pop(name, None)
            if key != configuration.key:
                facts.earlier[name] = key


def _stands_in(other: Configuration | None, configuration: Configuration) -> bool:
    """Tell whether an algorithm's earlier runs can stand in for its present ones.

    Runs that were set aside do not.
    """
    if other is None or not _alike(other, configuration):
        return False
    versions = {it.description.get("version") for it in (other, configuration)}
    return other.key == configuration.key or len(versions) > 1
