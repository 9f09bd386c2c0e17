"""Give each graph of a study its set, and keep apart two sets whose files have the same names."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mvc.jobs.sources import Home
from mvc.study.planning.inputs import StudyGraph
from mvc.study.planning.joining import way_from
from mvc.study.planning.plan import Plan


def placed(graphs: Sequence[StudyGraph], plan: Plan, folder: Path) -> list[StudyGraph]:
    """Return the graphs as they are to be named in a plan. A home's place leads from `folder`.

    A set is known by its place. If a graph's name stands for another graph of another set, it
    becomes `SET/NAME`.
    """
    names = {it.set_place: it.set_name for it in plan.graphs.values() if it.set_place}
    homes: dict[Home | None, Home | None] = {None: None}
    renamed = []
    for graph in graphs:
        if graph.home and graph.home not in homes:
            homes[graph.home] = _stored_home(graph.home, graphs, plan, names, folder)
        name, home = graph.name, homes[graph.home]
        if home and (stored := plan.graphs.get(name)) and stored.hash != graph.hash:
            is_elsewhere = stored.set_place and home.place and stored.set_name != home.name
            name = f"{home.name}/{name}" if is_elsewhere else name
        elif home and f"{home.name}/{name}" in plan.graphs:
            name = f"{home.name}/{name}"
        renamed.append(replace(graph, name=name, home=home))
    return renamed


def _stored_home(
    home: Home, graphs: Sequence[StudyGraph], plan: Plan, names: dict[str, str], folder: Path
) -> Home:
    """Name a set. If another has its name, the folders above it are added until it is distinct."""
    if not home.place:
        return home
    if (way := way_from(folder, str(home.place))) not in names:
        own = {(it.name, it.hash) for it in graphs if it.home == home}
        # A set that has been moved still has some of its graphs.
        taken = {it.set_name for it in plan.graphs.values()} | set(names.values())
        taken -= {it.set_name for it in plan.graphs.values() if (it.name, it.hash) in own}
        name, parents = home.name, list(home.place.parent.parts)
        while name in taken and parents:
            name = f"{parents.pop()}/{name}"
        names[way] = name
    return Home(names[way], Path(way))
