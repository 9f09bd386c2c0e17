"""Foresee the arguments of compiled functions, so that they can be compiled before any call.

Annotations give the states, the numbers and the arrays' items. A plain `Array` holds what its state
is built with, or else floats. An array has as many axes as any compiled code indexes, or as its
state is built with. A wrong forecast costs only time: a call goes by its real arguments, and
compiles for them if it must.
"""

import ast
import functools
import inspect
import sys
import typing
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mvc.compiled.jit import CompiledFunction, StandIn
from mvc.compiled.kinds import ArrayKind, Kind, Number, Signature, number_kind
from mvc.compiled.state import State, kind_of_state

# A state's class or a function, and the name of a field or parameter.
_Place: TypeAlias = tuple[Any, str]


class _Indexed(NamedTuple):
    """What is left of an array once some axes are fixed."""

    place: _Place
    fixed: int = 0


def foresee(functions: Iterable[CompiledFunction]) -> dict[CompiledFunction, Signature]:
    """Return the argument types of each compiled function, as its annotations show them.

    All are worked out together, since one may index a field of a state that another only carries.
    """
    uses = _ArrayUses()
    parameters = {each: _annotations(each.source) for each in functions}
    for each, annotations in parameters.items():
        uses.follow(each.source, tuple(_value((each.source, name)) for name in annotations))
    return {
        each: tuple(uses.kind((each.source, name)) for name in annotations)
        for each, annotations in parameters.items()
    }


@functools.cache
def _annotations(owner: Any) -> dict[str, Any]:
    given = inspect.get_annotations(owner, eval_str=True)
    names = given if isinstance(owner, type) else inspect.signature(owner).parameters
    return {name: given.get(name) for name in names}


def _is_state(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, State)


def _value(place: _Place) -> Any:
    """Return what a field or parameter stands for.

    A state stands as its class, an array as `_Indexed`, and anything else as None.
    """
    annotation = _annotations(place[0]).get(place[1])
    if _is_state(annotation):
        return annotation
    return _Indexed(place) if typing.get_args(annotation) else None


def _item(annotation: Any) -> Number | None:
    found = [number_kind(annotation), *map(_item, typing.get_args(annotation))]
    return next((kind for kind in found if kind is not None), None)


@functools.cache
def _tree(module: str) -> ast.Module:
    return ast.parse(Path(sys.modules[module].__file__ or "").read_bytes())


def _definition(function: Callable[..., Any]) -> ast.FunctionDef:
    return next(
        node
        for node in reversed(_tree(function.__module__).body)
        if isinstance(node, ast.FunctionDef) and node.name == function.__name__
    )


@functools.cache
def _built_with(cls: type[State]) -> dict[str, ast.expr]:
    """Return the expression that each field gets, where the state's own module builds one."""
    fields = {}
    for function in ast.walk(_tree(cls.__module__)):
        if isinstance(function, ast.FunctionDef):
            nodes = list(ast.walk(function))
            assigned = {
                ast.unparse(node.targets[0]): node.value
                for node in nodes
                if isinstance(node, ast.Assign)
            }
            for node in nodes:
                if isinstance(node, ast.Call) and ast.unparse(node.func) == cls.__name__:
                    for given in node.keywords:
                        fields[given.arg or ""] = assigned.get(
                            ast.unparse(given.value), given.value
                        )
    return fields


def _as_built(place: _Place) -> tuple[Number | None, int]:
    """Return the items and the axes that a call such as `np.zeros((rows, 2), np.int16)` shows."""
    call = _built_with(place[0]).get(place[1]) if _is_state(place[0]) else None
    if not isinstance(call, ast.Call):
        return None, 1
    words = [*call.args, *(keyword.value for keyword in call.keywords)]
    names = [word.attr for word in words if isinstance(word, ast.Attribute)]
    items = [kind for name in names if (kind := number_kind(vars(np).get(name))) is not None]
    fills = ast.unparse(call.func) in ("np.empty", "np.full", "np.ones", "np.zeros")
    axes = len(words[0].elts) if fills and isinstance(words[0], ast.Tuple) else 1
    return items[-1] if items else None, axes


class _ArrayUses:
    """Follows arrays through assignments, loops and steps, and notes how deep they are indexed."""

    def __init__(self) -> None:
        self.axes: dict[_Place, int] = defaultdict(int)
        self.returned: dict[tuple[Any, ...], Any] = {}

    def kind(self, place: _Place) -> Kind:
        owner, name = place
        annotation = _annotations(owner)[name]
        if _is_state(annotation):
            fields = (self.kind((annotation, field)) for field in annotation._bound)
            return kind_of_state(annotation, *fields)
        if (number := number_kind(annotation)) is not None:
            return number
        if not typing.get_args(annotation):
            advice = "annotate it as a state, a number or an array"
            raise TypeError(f"what is {name} of {owner.__module__}.{owner.__name__}? {advice}")
        built_item, built_axes = _as_built(place)
        items = _item(annotation), built_item, np.dtype(float)
        item = next(each for each in items if each is not None)
        return ArrayKind(item, max(self.axes[place], built_axes))

    def index(self, value: Any, axes: int, fixed: int) -> Any:
        if not isinstance(value, _Indexed):
            return None
        self.axes[value.place] = max(self.axes[value.place], value.fixed + axes)
        return _Indexed(value.place, value.fixed + fixed)

    def follow(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        key = function, arguments
        if key not in self.returned:
            self.returned[key] = None
            names = dict(zip(_annotations(function), arguments, strict=False))
            body = _Body(self, function.__globals__, names)
            for statement in _definition(function).body:
                body.visit(statement)
            self.returned[key] = body.returned
        return self.returned[key]


class _Body(ast.NodeVisitor):
    """Reads a function's body, to learn how many axes its arrays have.

    Visiting an expression gives what it stands for, as in `_value`, or a tuple of such.
    """

    def __init__(self, uses: _ArrayUses, module: dict[str, Any], names: dict[str, Any]) -> None:
        self.uses, self.module, self.names = uses, module, names
        self.returned: Any = None

    def bind(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Name):
            self.names[target.id] = value
        elif isinstance(target, ast.Tuple):
            parts = (
                value if type(value) is tuple else [self.uses.index(value, 1, 1)] * len(target.elts)
            )
            for each, part in zip(target.elts, parts, strict=False):
                self.bind(each, part)
        else:
            self.visit(target)

    def visit_Name(self, node: ast.Name) -> Any:
        return self.names.get(node.id)

    def visit_Tuple(self, node: ast.Tuple) -> Any:
        return tuple(map(self.visit, node.elts))

    def visit_IfExp(self, node: ast.IfExp) -> Any:
        _, first, second = map(self.visit, (node.test, node.body, node.orelse))
        return first or second

    def visit_Attribute(self, node: ast.Attribute) -> Any:
        owner = self.visit(node.value)
        return _value((owner, node.attr)) if _is_state(owner) else None

    def visit_Subscript(self, node: ast.Subscript) -> Any:
        self.visit(node.slice)
        match node:
            case ast.Subscript(ast.Attribute(array, "shape"), ast.Constant(int(axis))):
                self.uses.index(self.visit(array), axis + 1, 0)
                return None
        indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        fixed = sum(not isinstance(index, ast.Slice) for index in indices)
        return self.uses.index(self.visit(node.value), len(indices), fixed)

    def visit_Call(self, node: ast.Call) -> Any:
        self.visit(node.func)
        arguments, name = tuple(map(self.visit, node.args)), ast.unparse(node.func)
        callee = self.module.get(name)
        if isinstance(callee, StandIn) and callable(callee.source):
            return self.uses.follow(callee.source, arguments)
        if name == "len":
            self.uses.index(arguments[0], 1, 0)
        return None

    def visit_Assign(self, node: ast.Assign) -> None:
        value = self.visit(node.value)
        for target in node.targets:
            self.bind(target, value)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> None:
        self.bind(node.target, node.value and self.visit(node.value))

    def visit_For(self, node: ast.For) -> None:
        self.bind(node.target, self.item_of(node.iter))
        for statement in (*node.body, *node.orelse):
            self.visit(statement)

    def item_of(self, iterable: ast.expr) -> Any:
        match iterable:
            case ast.Call(ast.Name("enumerate"), [inner, *_]):
                return None, self.item_of(inner)
            case ast.Call(ast.Name("zip"), inners):
                return tuple(map(self.item_of, inners))
        return self.uses.index(self.visit(iterable), 1, 1)

    def visit_Return(self, node: ast.Return) -> None:
        self.returned = (node.value and self.visit(node.value)) or self.returned
