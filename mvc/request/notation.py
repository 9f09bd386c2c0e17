"""The notation that algorithms and families of graphs share: `NAME=kind[a=1|2,b=3]`."""

import itertools
import json
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from mvc.errors import InputError

_MOST_COMBINATIONS = 10_000  # untuned; more is a slip, and would take long to refuse later


class Variant(NamedTuple):
    """One combination of settings from a grid such as `gnp[n=40|80]`.

    `varied` holds the settings in which it differs from the others of its grid.
    """

    text: str
    varied: tuple[str, ...] = ()


def split_names(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    return [it.strip() for it in re.findall(r"(?:[^,\[]|\[[^\]]*\]?)+", text) if it.strip()]


def split_settings(text: str) -> tuple[str, list[str]]:
    """Return what stands before the brackets, and the settings in them."""
    if parts := re.fullmatch(r"(.*?)\[(.*)\]", text.strip()):
        return parts[1].strip(), [it.strip() for it in parts[2].split(",") if it.strip()]
    return text.strip(), []


def with_settings(head: str, settings: tuple[str, ...]) -> str:
    return f"{head}[{','.join(settings)}]" if settings else head


def variants(text: str) -> list[Variant]:
    """Expand a grid: return a variant for each combination of the values that `|` separates."""
    head, settings = split_settings(text)
    choices = [_choices(setting) for setting in settings]
    if all(each == [setting] for each, setting in zip(choices, settings, strict=True)):
        return [Variant(text)]
    if (count := math.prod(map(len, choices))) > _MOST_COMBINATIONS:
        raise InputError(f"{text} has {count} combinations; the most is {_MOST_COMBINATIONS}")
    return [
        Variant(
            with_settings(head, chosen),
            tuple(it for it, each in zip(chosen, choices, strict=True) if len(each) > 1),
        )
        for chosen in itertools.product(*choices)
    ]


def _choices(setting: str) -> list[str]:
    name, equals, rest = setting.partition("=")
    values = [it.strip() for it in re.split(r'\|(?=(?:[^"]*"[^"]*")*[^"]*$)', rest)]
    if not equals or len(values) == 1:
        return [setting]
    if "" in values:
        raise InputError(f"{setting} has an empty value")
    return [f"{name.strip()}={value}" for value in dict.fromkeys(values)]


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Read `name=value` words. A value is a number or truth value where it looks like one."""
    parsed = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"a parameter is set as NAME=VALUE, not as {setting!r}")
        try:
            parsed[name] = json.loads(value)
        except ValueError:
            parsed[name] = value
    return parsed
