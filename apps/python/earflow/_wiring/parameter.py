"""A graph's own parameters."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any, Literal, NoReturn

import numpy as np

from .arithmetic import Arithmetic, Operation, Term


class Parameter(Arithmetic["float | Parameter"]):
    """What `earflow.parameter` makes, or arithmetic on those. It stands for a node's value."""

    __module__ = "earflow"
    _noun = "parameter"

    def __init__(self, text: str, default: Any, declared: dict[str, dict[str, Any]]) -> None:
        self._text = text  # A name, or a formula of names.
        self._default = default
        self._declared = declared  # For each of those names, its keys in a graph file.

    def __repr__(self) -> str:
        return f"<earflow.Parameter {self._text}>"

    def __format__(self, spec: str) -> NoReturn:
        raise TypeError(
            "a parameter cannot be put into text; compute with it, as in wire * parameter, or give "
            "it to a constant of a formula, as in nodes.formula(expr='x * a', a=parameter)"
        )

    def _written(self) -> str:
        return f"${self._text}" if self._text in self._declared else f"$({self._text})"

    def _apply(self, operation: Operation, *operands: Any) -> Parameter:
        if any(isinstance(x, Arithmetic) and not isinstance(x, Parameter) for x in operands):
            return NotImplemented  # type: ignore[no-any-return]
        defaults = [x._default if isinstance(x, Parameter) else x for x in operands]
        for default in defaults:
            if not isinstance(default, numbers.Real):
                raise TypeError(f"arithmetic on parameters needs numbers, and one is {default!r}")
        declared: dict[str, dict[str, Any]] = {}
        for operand in operands:
            if isinstance(operand, Parameter):
                for name, keys in operand._declared.items():
                    declare(declared, name, keys)
        text = Term(operation, operands).text(lambda leaf: leaf._written()[1:])
        with np.errstate(all="ignore"):  # The graph says so, if it is no finite number.
            return Parameter(text, float(operation(*map(float, defaults))), declared)


def declare(declared: dict[str, Any], name: str, keys: Any) -> None:
    """Adds a parameter. Two of one name are one, and so must agree."""
    known = declared.setdefault(name, keys)
    if known is not keys and repr(known) != repr(keys):
        raise ValueError(f"two parameters that differ are both called {name!r}")


def parameter(
    name: str,
    default: Any = None,
    *,
    help: str | None = None,
    unit: str | None = None,
    range: tuple[float | None, float | None] | None = None,
    control: tuple[float, float] | None = None,
    kind: Literal["number", "integer", "boolean", "choice", "text", "file"] | None = None,
    choices: Sequence[str] | None = None,
    frequencies: Sequence[float] | None = None,
) -> Parameter:
    """A value that can be set by its name later, with `Graph.with_values` or `--set`.

    Give it to nodes in place of a value, also inside a list or dict, or compute with it.
    The keywords are those of a parameter in a graph file. It takes what they leave unsaid from the
    nodes that it feeds.
    """
    if not (isinstance(name, str) and name.isidentifier() and name.isascii()):
        raise ValueError(f"a parameter's name has ASCII letters, digits and '_', unlike {name!r}")
    if isinstance(default, Arithmetic):
        raise TypeError(f"the default of {name!r} must be a value, not a {default._noun}")
    stated = {
        "help": help,
        "unit": unit,
        "range": range,
        "control": control,
        "kind": kind,
        "choices": choices,
        "frequencies": frequencies,
    }
    keys = {"default": default} | {key: value for key, value in stated.items() if value is not None}
    return Parameter(name, default, {name: keys})
