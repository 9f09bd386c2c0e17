"""The flags of a solve, made from the options' declarations."""

import csv
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any

import click

from mvc.cli.common.reading import Command
from mvc.errors import InputError
from mvc.request.notation import parse_settings
from mvc.request.options import DECLARED, Options
from mvc.result import SOLUTION_KEYS

if TYPE_CHECKING:
    from mvc.graph import Graph

with_problem = click.option(
    "--problem", type=click.Choice(list(SOLUTION_KEYS)), default="cover", help="Default: cover."
)


def with_options(names: list[str]) -> Callable[[Command], Command]:
    """Give a command the flags of these options, which it gets under the options' names."""

    def decorate(command: Command) -> Command:
        for name in reversed(names):
            it = DECLARED[name]
            flags = [word for word in it.flag.split() if word.startswith("-")]
            form: dict[str, Any] = {"metavar": it.flag.split()[-1], "default": it.default}
            if isinstance(it.kind, tuple):
                form = {"type": click.Choice(it.kind)}
            else:
                form |= {bool: {"is_flag": True}, list: {"multiple": True}}.get(it.kind, {})
                form |= {} if it.kind in (bool, list) else {"type": it.kind}
            click.option(*flags, name, help=it.help, **form)(command)
        return command

    return decorate


def options_of(parameters: tuple[str, ...], **given: Any) -> Options:
    """Return the options that those flags gave."""
    return Options(parameters=parse_settings(parameters), **given)


def named_vertices(graph: "Graph", words: tuple[str, ...]) -> list[Hashable] | None:
    """Return the labels that `--include` or `--exclude` names.

    A word is one label, or else a row of them as in a `.sol` file.
    """
    if not words:
        return None
    by_text = {str(label): label for label in graph.labels}
    fields = []
    for word in words:
        rows = [[word]] if word in by_text else csv.reader(word.splitlines(), skipinitialspace=True)
        try:
            fields += [field for row in rows for field in row if field]
        except csv.Error as error:
            raise InputError(f"cannot read that list of vertices: {error}") from None
    return [by_text.get(field, field) for field in fields]
