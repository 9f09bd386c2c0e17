"""Show a function's `**options` as the keywords that they are, in `help` and in notebooks.

Several functions share one set of keywords, which is written once as a `TypedDict`.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, get_args

from mvc.request.options import DECLARED

Function = TypeVar("Function", bound=Callable[..., Any])

_DEFAULTS = {name: it.default for name, it in DECLARED.items()}
_DEFAULTS |= {"ignore_loops": False, "on_interrupt": "return"}


def spelled_out(function: Function) -> Function:
    """Give a function a signature with a parameter for each key of its `Unpack[...]`."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    (keywords,) = get_args(rest.annotation)
    named += (
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=_DEFAULTS.get(name), annotation=kind)
        for name, kind in keywords.__annotations__.items()
    )
    function.__signature__ = signature.replace(parameters=named)  # type: ignore[attr-defined]
    return function


def known_keywords(keywords: Mapping[str, Any], kind: type) -> dict[str, Any]:
    """Return a copy of some keywords, unless their `TypedDict` lacks one of them."""
    for name in keywords.keys() - kind.__annotations__.keys():
        known = ", ".join(kind.__annotations__)
        raise TypeError(f"unexpected keyword {name!r}; the options are weight, {known}")
    return dict(keywords)
