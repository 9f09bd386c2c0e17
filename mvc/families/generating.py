"""Turn `gnp[n=40|80,p=0.1-0.2,count=2]` into graphs."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from mvc.errors import InputError
from mvc.families.rules import FAMILIES, LARGEST, USUAL_SETS
from mvc.formats.parsed import Parsed
from mvc.formats.table import Piece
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

_FAMILY = re.compile(r"([^=\[/\\]+=)?([a-z][a-z0-9-]*)(\[.*\])?")
_RANGE = re.compile(r"([0-9.]+)\s*-\s*([0-9.]+)")
_SHARED = {
    "max_weight": Parameter(0, "weights are drawn from 1 to this; 0 for none", 0, 10**9),
    "seed": Parameter(1, "of the first graph", 0, 10**9),
    "count": Parameter(1, "graphs, with rising seeds", 1, 10**8),
}
# The family of a generated graph, and its parameters without the seed.
Origin: TypeAlias = tuple[str, dict[str, float]]


@dataclass(frozen=True)
class Generated:
    """One graph of a family, which `make` builds. The graphs of one text form a `data_set`."""

    name: str
    data_set: str
    kind: str
    parameters: dict[str, Any]
    max_weight: int
    seed: int

    @property
    def origin(self) -> Origin:
        return self.kind, self.parameters | (
            {"max_weight": self.max_weight} if self.max_weight else {}
        )

    @property
    def planted(self) -> int | None:
        """The size of a smallest cover, where the rule tells it."""
        optimum = FAMILIES[self.kind].optimum
        return optimum(**self.parameters) if optimum and not self.max_weight else None

    def make(self) -> Graph:
        family, weights = FAMILIES[self.kind], None
        size = family.vertex_count(**self.parameters)
        if self.max_weight:  # from a stream of its own, since some families draw from the seed's
            weights = 1 + np.random.default_rng([self.seed, 1]).integers(self.max_weight, size=size)
        try:
            tails, heads = family.edges(**self.parameters, seed=self.seed).T
        except InputError as error:
            raise InputError(f"cannot generate {self.name}: {error}") from None
        return from_edges(size, tails, heads, None, weights)


def is_family(word: str) -> bool:
    """Tell whether a word names a family, and no file. Without brackets it must be a known one."""
    if not (found := _FAMILY.fullmatch(word)) or os.path.exists(word):
        return False
    return bool(found[3]) or found[2] in FAMILIES or found[2] in USUAL_SETS


def file_or_family(source: Any) -> str | Piece:
    """Return what `read_file` takes: a file's name, or the one graph that a family's name means."""
    if not (isinstance(source, str) and is_family(source)):
        return source if isinstance(source, Piece) else str(os.fspath(source))
    first, *others = islice(generate([source]), 2)
    if others:
        advice = "`mvc batch` solves them all, and in Python mvc.solve_many or mvc.read_many"
        raise InputError(f"{source} is a data set of several graphs; {advice}")

    def parse(_: object) -> Parsed:
        graph = first.make()
        weights = {} if graph.weights is None else {"weight": graph.weights}
        return Parsed(graph.with_weights(None), weights)

    return Piece(first.name, first.name, "family", parse)


def generate(texts: Iterable[str], weighted: bool | None = None) -> Iterator[Generated]:
    """Yield the graphs of some families. They must have weights or none, if `weighted` says so."""
    for text in texts:
        if not (isinstance(text, str) and split_names(text)):
            raise InputError(f"a family is written like 'gnp[n=40,p=0.2]', not {text!r}")
        for variant in (it for family in split_names(text) for it in variants(family)):
            try:
                yield from _graphs(variant, weighted)
            except InputError as error:
                raise InputError(f"cannot generate {variant.text}: {error}") from None


def _graphs(variant: Variant, weighted: bool | None) -> Iterator[Generated]:
    named = re.fullmatch(r"([^=\[]+)=(.+)", variant.text)
    head, settings = split_settings(named[2] if named else variant.text)
    kind, usual = split_settings(USUAL_SETS.get(head, head))
    ranges = _ranges(kind, usual, settings)
    (most, _), (first, _), (count, _) = (ranges.pop(name) for name in _SHARED)
    if weighted and not most:
        raise InputError("weights are asked for, so add a setting such as max_weight=200")
    if most and weighted is False:
        raise InputError("max_weight needs a study with weights: --weighted, or weight=True")
    own = tuple(it for it in settings if not re.match(r"(seed|count)\s*=", it))
    varied = tuple(it for it in variant.varied if it in own)
    data_set = with_settings(named[1].strip(), varied) if named else with_settings(head, own)
    for seed in range(first, first + count):
        parameters = _drawn(kind, ranges, seed)
        if (edge_count := FAMILIES[kind].edge_count(**parameters)) > LARGEST:
            raise InputError(
                f"it would have about {edge_count:,.0f} edges; the most is {LARGEST:,}"
            )
        if named:
            has_others = count > 1 or varied != variant.varied
            name = with_settings(
                named[1].strip(), (*varied, f"seed={seed}") if has_others else varied
            )
        elif usual:
            name = with_settings(head, (*own, f"seed={seed}"))
        else:
            shown = parameters | ({"max_weight": most} if most else {}) | {"seed": seed}
            name = with_settings(kind, tuple(f"{key}={value}" for key, value in shown.items()))
        yield Generated(name, data_set, kind, parameters, most, seed)


def _drawn(kind: str, ranges: dict[str, tuple[Any, Any]], seed: int) -> dict[str, Any]:
    """Pick one graph's parameters. Fractions are rounded, so that its name can hold them."""
    rng = np.random.default_rng([seed, 2])
    if draw := FAMILIES[kind].draw:
        return draw(rng, **ranges)

    def pick(low: Any, high: Any) -> Any:
        if isinstance(low, int):
            return int(rng.integers(low, high + 1))
        return low if low == high else min(max(float(f"{rng.uniform(low, high):.4g}"), low), high)

    return {name: pick(*ends) for name, ends in ranges.items()}


def _ranges(kind: str, usual: list[str], settings: list[str]) -> dict[str, tuple[Any, Any]]:
    """Return the least and the greatest value of each parameter."""
    if kind not in FAMILIES:
        form = "write FAMILY[NAME=VALUE,...] with one of " + ", ".join([*FAMILIES, *USUAL_SETS])
        raise InputError(f"there is no family {kind!r}; {form}")
    known, given = {**FAMILIES[kind].parameters, **_SHARED}, parse_settings(settings)
    if len(given) < len(settings):
        raise InputError("a parameter is set twice; write several values as n=40|80")
    for name in given.keys() - known.keys():
        meanings = "; ".join(
            f"{key}: {it.meaning}" for key, it in FAMILIES[kind].parameters.items()
        )
        raise InputError(f"{kind} has no parameter {name!r} ({meanings}; and {', '.join(_SHARED)})")
    ranges, given = {}, parse_settings(usual) | given
    for name, parameter in known.items():
        value = given.get(name, parameter.default)
        found = None if name in _SHARED else _RANGE.fullmatch(str(value))
        low, high = (
            parameter.checked(name, it) for it in (found.groups() if found else [value] * 2)
        )
        if high < low:
            raise InputError(f"the range {name}={value} runs backwards")
        ranges[name] = low, high
    return ranges
