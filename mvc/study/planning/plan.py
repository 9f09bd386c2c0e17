"""What a study consists of: its settings, its graphs and its algorithms."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from mvc.errors import InputError
from mvc.options import Options, check_number
from mvc.result import SOLUTION_KEYS
from mvc.study.planning.algorithm_specs import Recipe

PROVERS = ("ilp", "auto")
CROSS_CHECK = "bnb"
PLAIN_ILP, CERTIFICATE = "ilp-plain", "certificate"


@dataclass(frozen=True)
class Settings:
    """`weight` is True, or the name of the weights that further graphs are read with."""

    problem: str = "cover"
    seeds: int = 10
    time_limit: float = 10.0
    max_steps: int | None = None
    exact_time_limit: float = 600.0
    backend: str = "scip"
    weight: bool | str = False
    certificates: bool = True

    def __post_init__(self) -> None:
        if self.problem not in SOLUTION_KEYS:
            known = ", ".join(SOLUTION_KEYS)
            raise InputError(f"the problem must be one of {known}, not {self.problem!r}")
        check_number("the number of seeds", self.seeds, 1, whole=True)
        for limit in (self.time_limit, self.exact_time_limit):
            Options(time_limit=limit, max_steps=self.max_steps)


@dataclass
class GraphFacts:
    """`earlier` names the runs of an older mvc that stand in until the graph is run again."""

    name: str
    hash: str
    weighted: bool
    vertices: int | None = None
    edges: int | None = None
    published: int | None = None
    earlier: dict[str, str] = field(default_factory=dict)


@dataclass
class Entrant:
    """An algorithm of the study. Its runs are stored under `key`, the hash of its description."""

    name: str
    key: str
    description: dict[str, Any]
    exact: bool
    recipe: Recipe

    @property
    def is_external(self) -> bool:
        return self.recipe.kind == "external"


@dataclass
class Plan:
    """Every algorithm is to run on every graph. What has left the study keeps its name here."""

    settings: Settings = field(default_factory=Settings)
    graphs: dict[str, GraphFacts] = field(default_factory=dict)
    entrants: dict[str, Entrant] = field(default_factory=dict)
    graphs_by_hash: dict[str, GraphFacts] = field(default_factory=dict)
    names_by_key: dict[str, str] = field(default_factory=dict)

    def key(self, graph: str, entrant: str) -> str:
        return self.graphs[graph].earlier.get(entrant, self.entrants[entrant].key)

    def seeds(self, exact: bool) -> range:
        return range(1, 2 if exact else self.settings.seeds + 1)

    def remember_names(self) -> None:
        self.graphs_by_hash.update({it.hash: it for it in self.graphs.values()})
        self.names_by_key.update({it.key: it.name for it in self.entrants.values()})

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=lambda number: number.item())

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        content = json.loads(text)
        return cls(
            Settings(**content["settings"]),
            {name: GraphFacts(**it) for name, it in content["graphs"].items()},
            {
                name: Entrant(**{**it, "recipe": Recipe(**it["recipe"])})
                for name, it in content["entrants"].items()
            },
            {key: GraphFacts(**it) for key, it in content["graphs_by_hash"].items()},
            content["names_by_key"],
        )
