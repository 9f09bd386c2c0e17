"""Turn `gnp[n=40|80,p=0.2,count=2]` into graphs."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mvc.errors import InputError
from mvc.graph.core import Graph, from_edges
from mvc.request.notation import (
    Variant,
    parse_settings,
    split_names,
    split_settings,
    variants,
    with_settings,
)
from mvc.request.registry import Parameter

_SHARED = {
    "max_weight": Parameter(0, "weights are drawn from 1 to this; 0 for none", 0, 10**9),
    "seed": Parameter(1, "of the first graph", 0, 10**9),
    "count": Parameter(1, "graphs, with rising seeds", 1, 10**8),
}

# The family of a generated graph, and its parameters without the seed.
Origin: TypeAlias = tuple[str, dict[str, float]]


class Generated(NamedTuple):
    """A family's graph. `planted` is the size of a smallest cover, where the rule tells it."""

    name: str
    graph: Graph
    planted: int | None
    origin: Origin


def generate(texts: Iterable[str], weighted: bool) -> Iterator[Generated]:
    for text in texts:
        if not (isinstance(text, str) and split_names(text)):
            raise InputError(f"a family is written like 'gnp[n=40,p=0.2]', not {text!r}")
        for variant in (it for family in split_names(text) for it in variants(family)):
            try:
                yield from _graphs(variant, weighted)
            except InputError as error:
                raise InputError(f"cannot generate {variant.text}: {error}") from None


def _graphs(variant: Variant, weighted: bool) -> Iterator[Generated]:
    from mvc.families.rules import FAMILIES, LARGEST

    named = re.fullmatch(r"([^=\[]+)=(.+)", variant.text)
    kind, settings = split_settings(named[2] if named else variant.text)
    own = _parameters(kind, settings)
    most, first, count = (own.pop(name) for name in _SHARED)
    family = FAMILIES[kind]
    if weighted and not most:
        raise InputError("this study has weights, so add a setting such as max_weight=200")
    if most and not weighted:
        raise InputError("max_weight needs a study with weights: --weighted, or weight=True")
    if (edge_count := family.edge_count(**own)) > LARGEST:
        raise InputError(f"it would have about {edge_count:,.0f} edges; the most is {LARGEST:,}")
    parameters = {**own, "max_weight": most} if most else own
    size = family.vertex_count(**own)
    for seed in range(first, first + count):
        # A stream of its own, since some families draw from the seed's.
        weights = np.random.default_rng([seed, 1]).integers(most, size=size) if most else None
        tails, heads = family.edges(**own, seed=seed).T
        graph = from_edges(size, tails, heads, None, None if weights is None else weights + 1)
        if named:
            name = with_settings(named[1].strip(), _differences(variant, seed, count))
        else:
            shown = {**parameters, "seed": seed}.items()
            name = with_settings(kind, tuple(f"{key}={value}" for key, value in shown))
        optimum = family.optimum(**own) if family.optimum and not most else None
        yield Generated(name, graph, optimum, (kind, parameters))


def _differences(variant: Variant, seed: int, count: int) -> tuple[str, ...]:
    kept = tuple(it for it in variant.varied if not it.startswith(("seed=", "count=")))
    return (*kept, f"seed={seed}") if count > 1 or kept != variant.varied else kept


def _parameters(kind: str, settings: list[str]) -> dict[str, Any]:
    from mvc.families.rules import FAMILIES

    if kind not in FAMILIES:
        form = "write FAMILY[NAME=VALUE,...] with one of " + ", ".join(FAMILIES)
        raise InputError(f"there is no family {kind!r}; {form}")
    known, given = {**FAMILIES[kind].parameters, **_SHARED}, parse_settings(settings)
    if len(given) < len(settings):
        raise InputError("a parameter is set twice; write several values as n=40|80")
    for name in given.keys() - known.keys():
        meanings = "; ".join(
            f"{key}: {it.meaning}" for key, it in FAMILIES[kind].parameters.items()
        )
        raise InputError(f"{kind} has no parameter {name!r} ({meanings}; and {', '.join(_SHARED)})")
    return {name: it.checked(name, given.get(name, it.default)) for name, it in known.items()}
