"""Python functions as nodes."""

from __future__ import annotations

import functools
import inspect
import numbers
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._values import bindings_in
from .call import Call, Place
from .parameter import Parameter
from .ports import has_wires
from .wire import Step, Wire


def node(function: Callable[..., Any]) -> Callable[..., Any]:
    """Makes a function of whole signals a node, which can be called on wires.

    It gets a `Signal` for each wire, and its other arguments as they were given. It returns a
    `Signal` of any format, an array with the frames of the first signal, or a number, which is a
    summary. Called on signals, it stays the plain function.
    """
    if not callable(function):
        raise TypeError(f"node takes a function, not a {type(function).__name__}")

    @functools.wraps(function, updated=())
    def as_node(*positional: Any, **keywords: Any) -> Any:
        if any(isinstance(item, Wire) for item in (*positional, *keywords.values())):
            return on_wires(as_node, positional, keywords)
        if has_wires([*positional, *keywords.values()]):
            raise TypeError("give a function each wire as an argument of its own, as in f(*wires)")
        if not positional and _fault(function, (), keywords):
            return functools.partial(as_node, **keywords)  # As nodes.gain(db=6), for `chain`.
        return function(*positional, **keywords)

    vars(as_node)["_earflow_function"] = function
    return as_node


def on_wires(
    function: Callable[..., Any], positional: Sequence[Any], keywords: Mapping[str, Any]
) -> Wire:
    if isinstance(function, functools.partial):
        return on_wires(
            function.func, [*function.args, *positional], {**function.keywords, **keywords}
        )
    # Pickle finds a function by its name. After @node that name is the wrapper's, but after
    # g = node(f) it is still f's. So keep whichever of the two pickle can find.
    if not _is_global(function):
        function = getattr(function, "_earflow_function", function)
    stem = getattr(function, "__name__", type(function).__name__)
    stem = stem if stem.isidentifier() else "function"
    if fault := _fault(function, positional, keywords):
        raise TypeError(f"{stem}(): {fault}")

    given: dict[Place, Any] = dict([*enumerate(positional), *keywords.items()])
    wires = {place: item for place, item in given.items() if isinstance(item, Wire)}
    bound = {place: item for place, item in given.items() if isinstance(item, Parameter)}
    fixed = {place: item for place, item in given.items() if place not in wires | bound}
    for place, item in given.items():
        default = item._default if place in bound else None
        if bindings_in({"": item}) and (
            isinstance(default, bool) or not isinstance(default, numbers.Real)
        ):
            raise TypeError(f"{stem}() can take a parameter only as an argument that is one number")
    kinds: dict[Place, type] = {
        place: int if isinstance(item._default, numbers.Integral) else float
        for place, item in bound.items()
    }
    return Wire(
        Step(
            "python_function",
            bindings=bindings_in({"numbers": list(bound.values())}),
            inputs=[("", wire) for wire in wires.values()],
            stem=stem,
            call=Call(function, fixed, list(wires), kinds),
        )
    )


def _is_global(function: object) -> bool:
    """Whether its module has it under its own name."""
    found: object = sys.modules.get(getattr(function, "__module__", ""))
    for name in getattr(function, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    return found is function


def _fault(
    function: Callable[..., Any], positional: Sequence[Any], keywords: Mapping[str, Any]
) -> str:
    """Why it cannot be called so, or ""."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # Some that are written in C have none.
        return ""
    try:
        signature.bind(*positional, **keywords)
    except TypeError as error:
        return str(error)
    return ""
