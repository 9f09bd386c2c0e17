"""Which of a store's runs are shown, and under what names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from mvc.errors import InputError
from mvc.report.wording import listed
from mvc.study.planning.algorithm_specs import rerun_key
from mvc.study.planning.plan import CROSS_CHECK, UNSCORED, GraphFacts, Plan
from mvc.study.record import Record

# Names in the order wanted, or a mapping from the names to show to the stored ones.
Choice: TypeAlias = Iterable[str] | Mapping[str, str] | None


@dataclass(frozen=True)
class Cell:
    """One algorithm on one graph. `earlier` runs are those of an older mvc."""

    records: list[Record]
    missing: int = 0
    earlier: bool = False


@dataclass(frozen=True)
class View:
    """The graphs, algorithms and runs that a report shows, under their names there.

    `algorithms` gives each its place in the whole study, which picks its colour. `ordered` says
    that the user chose the graphs' order, and `whole` that they chose nothing.
    """

    graphs: dict[str, GraphFacts]
    algorithms: dict[str, int]
    cells: dict[str, dict[str, Cell]]
    hidden: int
    ordered: bool = False
    whole: bool = True

    def chosen(self, algorithms: Choice, graphs: Choice) -> "View":
        names = _resolved(algorithms, list(self.algorithms), "algorithm")
        places = _resolved(graphs, list(self.graphs), "graph")
        return replace(
            self,
            graphs={new: self.graphs[old] for new, old in places.items()},
            algorithms={new: self.algorithms[old] for new, old in names.items()},
            cells={
                graph: {new: cells[old] for new, old in names.items() if old in cells}
                for graph, cells in ((new, self.cells[old]) for new, old in places.items())
            },
            ordered=self.ordered or graphs is not None,
            whole=self.whole and algorithms is None and graphs is None,
        )


def _resolved(choice: Choice, known: list[str], noun: str) -> dict[str, str]:
    if choice is None or isinstance(choice, str):
        choice = known if choice is None else [choice]
    pairs = (
        list(choice.items()) if isinstance(choice, Mapping) else [_pair(it, known) for it in choice]
    )
    resolved: dict[str, str] = {}
    for new, old in pairs:
        if old not in known:
            raise InputError(f"the study shows no {noun} {old!r}; it has {listed(known, 20)}")
        if resolved.setdefault(str(new), old) != old:
            raise InputError(f"two {noun}s would be named {new}")
    if not resolved and known:
        raise InputError(f"choose at least one {noun}")
    return resolved


def _pair(text: str, known: list[str]) -> tuple[str, str]:
    """Read `NEW=OLD`. Either may hold an equals sign of its own."""
    if text not in known:
        for place in (place for place, letter in enumerate(str(text)) if place and letter == "="):
            if text[place + 1 :].strip() in known:
                return text[:place].strip(), text[place + 1 :].strip()
    return text, text


def planned_view(plan: Plan, records: Sequence[Record]) -> View:
    stored = _by_cell(plan, records)
    cells: dict[str, dict[str, Cell]] = {}
    shown = set()
    for graph, facts in plan.graphs.items():
        cells[graph] = {}
        for name, configuration in plan.configurations.items():
            shown.add(cell := (facts.hash, plan.key(graph, name)))
            runs = stored.get(cell, [])
            is_left_out = name == CROSS_CHECK and not plan.settings.cross_checks
            wanted = (
                () if configuration.is_external or is_left_out else plan.seeds(configuration.exact)
            )
            missing = len(set(wanted) - {record.seed for record in runs})
            cells[graph][name] = Cell(runs, missing, name in facts.earlier)
    hidden = sum(len(runs) for cell, runs in stored.items() if cell not in shown)
    return View(dict(plan.graphs), _placed(plan.configurations), cells, hidden)


def full_view(plan: Plan, records: Sequence[Record]) -> View:
    """Return a view of every stored run. Those not in the plan are named by how they differ."""
    stored, planned = _by_cell(plan, records), planned_view(plan, records)
    graphs = dict(plan.graphs)
    names = {name: configuration.key for name, configuration in plan.configurations.items()}
    for (graph_hash, key), runs in stored.items():
        if all(facts.hash != graph_hash for facts in graphs.values()):
            weighted = any(run.value != run.size for run in runs)
            facts = plan.graphs_by_hash.get(graph_hash, GraphFacts("graph", graph_hash, weighted))
            nameless = facts.name in graphs or graph_hash not in plan.graphs_by_hash
            graphs[f"{facts.name} ({graph_hash[:8]})" if nameless else facts.name] = facts
        if key not in names.values():
            name = _former_name(plan, key, runs[0].description)
            names[f"{name} ({key[:8]})" if name in names else name] = key
    cells: dict[str, dict[str, Cell]] = {}
    for graph, facts in graphs.items():
        lacking = {name: it.missing for name, it in planned.cells.get(graph, {}).items()}
        cells[graph] = {
            name: Cell(stored.get((facts.hash, key), []), lacking.get(name, 0))
            for name, key in names.items()
        }
    return View(graphs, _placed(names), cells, hidden=0, whole=False)


def _placed(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}


def _former_name(plan: Plan, key: str, description: dict[str, Any]) -> str:
    name: str = plan.names_by_key.get(key, description["algorithm"].removeprefix("function "))
    now = plan.configurations[name].description if name in plan.configurations else description
    limit, steps = description["time_limit"], description["max_steps"]
    external, rerun = description["version"] == "external", description.get("rerun", 0)
    differences = {
        f"{limit:g} s": limit != plan.settings.time_limit and not external,
        f"{steps} steps" if steps is not None else "no step limit": (
            steps != plan.settings.max_steps and not external
        ),
        f"version {description['version'][-8:]}": description["version"] != now.get("version"),
        f"before rerun {rerun + 1}": rerun < plan.reruns.get(rerun_key(description), 0),
    }
    notes = "; ".join(note for note, differs in differences.items() if differs)
    return f"{name} ({notes})" if notes else name


def _by_cell(plan: Plan, records: Sequence[Record]) -> dict[tuple[str, str], list[Record]]:
    """Leave out the runs that only served to prove or confirm an optimum."""
    stored = defaultdict(list)
    for record in records:
        if record.algorithm not in UNSCORED or record.configuration in plan.names_by_key:
            stored[record.graph_hash, record.configuration].append(record)
    return dict(stored)
