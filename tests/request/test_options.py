"""Each option is declared once, and all that shows or stores options follows the declaration."""

import inspect

import pytest

import mvc
from docs.option_table import PAGE, updated_page
from mvc.api.graphs import ReadingKeywords
from mvc.batch.rows import asked_of
from mvc.batch.solving import Batch
from mvc.cli import main
from mvc.request.options import DECLARED, Options, declared
from mvc.study.planning.algorithm_specs import parse_spec

ONE_SOLVE = {"graph", "progress", "on_interrupt"}
MANY = {"graphs", "problem", "jobs", "on_error", "scheduler", "initial", "split_by"}


@pytest.mark.parametrize(
    ("function", "scope", "own"),
    [
        (mvc.solve, "solve", ONE_SOLVE),
        (mvc.maximum_clique, "solve", ONE_SOLVE),
        (mvc.maximum_independent_set, "solve", ONE_SOLVE),
        (mvc.solve_many, "batch", MANY),
    ],
)
def test_a_signature_has_the_declared_options_and_their_defaults(function, scope, own):
    parameters = inspect.signature(function).parameters
    others = {"weight", *ReadingKeywords.__annotations__, *own}
    defaults = {name: it.default for name, it in parameters.items() if name not in others}
    assert defaults == {name: DECLARED[name].default for name in declared(scope)}


@pytest.mark.parametrize("scope", ["solve", "batch"])
def test_a_command_has_a_flag_for_each(scope):
    assert {it.name for it in main.commands[scope].params} >= set(declared(scope))


def test_a_batch_stores_each_option_that_can_change_a_row():
    asked = asked_of(Batch("cover", Options()))
    assert set(declared("batch")) - asked.keys() == {"backend", "threads"}


@pytest.mark.parametrize("name", declared("study"))
def test_a_study_tells_runs_apart_by_each(name):
    plain, chosen = (parse_spec(it, 1, None) for it in ("greedy", f"greedy[{name}=1]"))
    assert chosen.description == plain.description | {name: 1}
    assert chosen.key != plain.key


def test_the_manuals_table_is_current():
    assert updated_page() == PAGE.read_text("utf-8"), "run python docs/option_table.py"
