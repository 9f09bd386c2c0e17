"""What a study consists of: its settings, its graphs and its algorithms."""

import contextlib
import functools
import json
import numbers
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby
from typing import Any

from mvc.errors import InputError, check_number
from mvc.families.generating import Origin
from mvc.request.options import Options
from mvc.request.registry import BACKENDS
from mvc.result import SOLUTION_KEYS
from mvc.study.planning.algorithm_specs import Definition

PROVERS = ("ilp", "auto")
CROSS_CHECK = "bnb"
PLAIN_ILP, OWN_SEARCH, CERTIFICATE = "ilp-plain", "branch-and-cut", "certificate"
# The runs that only prove or confirm an optimum, unless the user has them scored too.
UNSCORED = (*PROVERS, PLAIN_ILP, OWN_SEARCH, CERTIFICATE)
_LARGEST = 2**32 - 1  # NumPy's global generator takes no more
_MOST_LISTED = 10**6


def checked_seeds(wanted: Any) -> int | str:
    """Take a count, text, or the seeds themselves. Equal sets of seeds give equal results."""
    if isinstance(wanted, str):
        with contextlib.suppress(ValueError):
            wanted = int(wanted)
    if isinstance(wanted, str):
        seeds = list(seed_list(wanted))
    elif isinstance(wanted, Iterable):
        try:
            seeds = sorted(set(map(operator.index, wanted)))
        except TypeError:
            raise InputError(f"seeds must be whole numbers, not {wanted!r}") from None
    else:
        check_number("the number of seeds", wanted, 1, whole=True)
        return int(wanted) if isinstance(wanted, numbers.Integral) else wanted
    if not seeds or seeds[0] < 0 or seeds[-1] > _LARGEST:
        raise InputError(f"a study needs seeds from 0 to {_LARGEST}, not {wanted!r}")
    if seeds[0] == 1 and seeds[-1] == len(seeds):
        return len(seeds)
    spans = ([it for _, it in run] for _, run in groupby(enumerate(seeds), lambda p: p[1] - p[0]))
    return ",".join(f"{span[0]}-{span[-1]}" for span in spans)


@functools.cache
def seed_list(seeds: int | str) -> Sequence[int]:
    if not isinstance(seeds, str):
        return range(1, seeds + 1)
    found: set[int] = set()
    for span in seeds.split(","):
        if not (ends := re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", span)):
            raise InputError(f"seeds are a count such as 10, or a range such as 3-5, not {seeds!r}")
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if last < first:
            raise InputError(f"the seeds {span.strip()} run backwards; write {last}-{first}")
        if last - first >= _MOST_LISTED:
            raise InputError(f"the range {span.strip()} has more than {_MOST_LISTED} seeds")
        found.update(range(first, last + 1))
    return sorted(found)


@dataclass(frozen=True)
class Settings:
    """The options that hold for a whole study.

    `weight` is True, or the name of the weights that further graphs are read with. `backend` names
    one or more, with commas between them. The first is to prove the optima.
    """

    problem: str = "cover"
    seeds: int | str = 10
    time_limit: float = 10.0
    max_steps: int | None = None
    exact_time_limit: float = 600.0
    backend: str = "scip"
    weight: bool | str = False
    certificates: bool = True
    prover: str = "ilp"
    cross_checks: bool = True

    def __post_init__(self) -> None:
        if self.prover not in PROVERS:
            raise InputError(f"the prover must be ilp or auto, not {self.prover!r}")
        if self.problem not in SOLUTION_KEYS:
            known = ", ".join(SOLUTION_KEYS)
            raise InputError(f"the problem must be one of {known}, not {self.problem!r}")
        vars(self).update(seeds=checked_seeds(self.seeds), backend=_checked_backends(self.backend))
        for limit in (self.time_limit, self.exact_time_limit):
            Options(time_limit=limit, max_steps=self.max_steps)

    @property
    def backends(self) -> list[str]:
        return self.backend.split(",")


def _checked_backends(wanted: Any) -> str:
    texts = wanted if isinstance(wanted, list | tuple) and wanted else [wanted]
    names = [name.strip() for text in texts for name in re.split("[,|]", str(text))]
    for name in names:
        if name not in BACKENDS:
            raise InputError(f"backend must be one of {', '.join(BACKENDS)}, not {name!r}")
    return ",".join(dict.fromkeys(names))


@dataclass
class GraphFacts:
    """What a study's plan remembers of a graph.

    `earlier` names the runs of an older mvc that stand in until the graph is run again.
    """

    name: str
    hash: str
    weighted: bool
    vertices: int | None = None
    edges: int | None = None
    published: int | None = None
    earlier: dict[str, str] = field(default_factory=dict)
    origin: Origin | None = None
    best_known: float | None = None
    set_name: str = "graphs"
    set_place: str | None = None  # the way from the study's folder to the set's


@dataclass
class Configuration:
    """An algorithm with its parameters, as a study runs it.

    Its runs are stored under `key`, the hash of its description.
    """

    name: str
    key: str
    description: dict[str, Any]
    exact: bool
    definition: Definition

    @property
    def is_external(self) -> bool:
        return self.definition.kind == "external"


@dataclass
class Plan:
    """The graphs, algorithms and settings of a study.

    Every algorithm is to run on every graph. What has left the study keeps its name here. `reruns`
    counts, by `rerun_key`, how often an algorithm's runs were set aside.
    """

    settings: Settings = field(default_factory=Settings)
    graphs: dict[str, GraphFacts] = field(default_factory=dict)
    configurations: dict[str, Configuration] = field(default_factory=dict)
    graphs_by_hash: dict[str, GraphFacts] = field(default_factory=dict)
    names_by_key: dict[str, str] = field(default_factory=dict)
    reruns: dict[str, int] = field(default_factory=dict)

    def key(self, graph: str, configuration: str) -> str:
        return self.graphs[graph].earlier.get(configuration, self.configurations[configuration].key)

    def seeds(self, exact: bool) -> Sequence[int]:
        return seed_list(1 if exact else self.settings.seeds)

    def remember_names(self) -> None:
        self.graphs_by_hash.update({it.hash: it for it in self.graphs.values()})
        self.names_by_key.update({it.key: it.name for it in self.configurations.values()})

    def to_json(self) -> str:
        content = asdict(self)
        content["entrants"] = content.pop("configurations")  # the stored format's names
        for each in content["entrants"].values():
            each["recipe"] = each.pop("definition")
        return json.dumps(content, default=lambda number: number.item())

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        content = json.loads(text)
        return cls(
            Settings(**content["settings"]),
            {name: GraphFacts(**it) for name, it in content["graphs"].items()},
            {
                name: Configuration(definition=Definition(**it.pop("recipe")), **it)
                for name, it in content["entrants"].items()
            },
            {key: GraphFacts(**it) for key, it in content["graphs_by_hash"].items()},
            content["names_by_key"],
            content.get("reruns", {}),
        )
