"""Take the runs of other studies into one: each once, and all of them or none."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mvc.errors import InputError
from mvc.report.page import write_file
from mvc.report.wording import counted
from mvc.study.planning.joining import joined, relocated
from mvc.study.planning.plan import UNSCORED, Plan
from mvc.study.planning.replanning import newly_hidden
from mvc.study.record import Record
from mvc.study.storage.store import Store

_CERTIFICATE_FILE = re.compile(r"certificates/[\w-]+\.cert\.gz")


class Merge:
    """The runs that one study would take over from another.

    Working it out only reads. The store at `folder` may not exist yet.
    """

    def __init__(self, folder: Path, store: Store | None, sources: Sequence[Path]) -> None:
        self._folder = folder
        plan, own = (store.plan(), store.records()) if store else (None, [])
        self._parts = [(folder, plan, own)] if plan else []
        self._sources: list[tuple[Store, list[Record]]] = []
        self._kept = {it.identity: it for it in own}
        self._taken: dict[tuple[str, str, int], Store] = {}
        for source in sources:
            try:
                plan = self._add(source, plan)
            except InputError as error:
                raise InputError(f"cannot merge {source}: {error}") from None
        assert plan
        self.plan: Plan = plan

    def _add(self, source: Path, ours: Plan | None) -> Plan:
        store = Store(source)
        if not (theirs := store.plan()):
            raise InputError("that study has not begun")
        records = store.records()
        self._parts.append((source, theirs, records))
        self._sources.append((store, records))
        theirs = relocated(theirs, source, self._folder)
        scored = {*theirs.names_by_key, *(ours.names_by_key if ours else ())}
        for record in records:
            twin = self._kept.get(record.identity)
            if twin is None or _replaces(record, twin, theirs, record.configuration in scored):
                self._kept[record.identity], self._taken[record.identity] = record, store
        return joined(ours, theirs, {it[:2] for it in self._kept}) if ours else theirs

    def by_graph(self) -> Iterator[tuple[str, list[Record], list[Record]]]:
        """Yield each graph's name, its runs that are kept, and all its runs."""
        by_hash = defaultdict(list)
        for _, _, records in self._parts:
            for record in records:
                by_hash[record.graph_hash].append(record)
        for name, facts in self.plan.graphs.items():
            runs = by_hash[facts.hash]
            yield name, [it for it in runs if self._kept[it.identity] is it], runs

    def warnings(self) -> Iterator[str]:
        for folder, plan, records in self._parts:
            if hidden := newly_hidden(plan, self.plan, records, self._folder):
                yield f"not all runs of {folder} fit the merged study. {hidden}"

    def outcome(self) -> str:
        twins = sum(len(records) for _, records in self._sources) - len(self._taken)
        known = f"; the study already had {twins} more" if twins else ""
        return f"merged {counted(len(self._taken), 'run')}{known}"

    def write(self, store: Store) -> None:
        """Carry out the merge. Certificates go first: a file that no run names yet does no harm."""
        for source, records in self._sources:
            for name in (str(it.evidence.get("file")) for it in records):
                there, here = source.folder / name, store.folder / name
                if _CERTIFICATE_FILE.fullmatch(name) and there.is_file() and not here.exists():
                    write_file(here, there.read_bytes())
        owners = {key: source for source, _ in self._sources for key in source.input_keys()}
        lacking = owners.keys() - store.input_keys()
        store.set_plan(
            self.plan,
            ((key, owners[key].input(key)) for key in sorted(lacking)),
            (
                replace(self._kept[run], cover=source.packed_cover(self._kept[run]))
                for run, source in self._taken.items()
            ),
        )


def _replaces(record: Record, twin: Record, plan: Plan, is_scored: bool) -> bool:
    """Tell whether the other study's run takes the place of ours.

    Of two scored runs the first stays, since choosing the better would flatter an algorithm.
    """
    problem, weighted = plan.settings.problem, bool(plan.settings.weight)
    if twin.in_time(problem, weighted).error:
        return not record.in_time(problem, weighted).error
    serves = record.algorithm in UNSCORED and not is_scored
    ranks = {"optimal": 1, "checked": 1, "rejected": 2}
    return serves and ranks.get(record.status, 0) > ranks.get(twin.status, 0)
