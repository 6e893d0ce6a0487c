"""Which argument of a call goes to which input."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from .._samples import Rate
from .._signal import Signal
from .wire import Wire, hint


class Ports(NamedTuple):
    """A node's inputs and outputs, or a graph's sources and sinks."""

    inputs: Sequence[str] = ("in",)
    outputs: Sequence[str] = ("out",)
    optional: Collection[str] = ()
    takes_many: bool = False  # At its last input.

    def assign(
        self, owner: str, positional: Sequence[Any], keywords: Mapping[str, Any]
    ) -> list[tuple[str, Any]]:
        """Each argument with its port, in the order of the ports. A dict counts as keywords."""
        if len(positional) == 1 and isinstance(positional[0], Mapping):
            positional, keywords = [], {**positional[0], **keywords}
        elif len(positional) == 1 and _is_list_of_wires(positional[0]):
            positional = positional[0]
        if len(positional) > len(self.inputs) and not self.takes_many:
            raise TypeError(
                f"{owner} got {len(positional)} inputs, and has {', '.join(self.inputs) or 'none'}"
            )
        last = len(self.inputs) - 1
        given = [(self.inputs[min(i, last)], item) for i, item in enumerate(positional)]
        for port in keywords:
            if port not in self.inputs:
                raise TypeError(f"{owner} has no input {port!r}; {hint(port, self.inputs)}")
            if port in self.inputs[: len(positional)]:
                raise TypeError(f"{owner} got two signals for its input {port!r}")
        return sorted([*given, *keywords.items()], key=lambda pair: self.inputs.index(pair[0]))

    def wired(self, owner: str, given: Sequence[tuple[str, Any]]) -> list[tuple[str, Wire]]:
        """Checks what `assign` returned, and gives it in the form of `Step.inputs`."""
        for port, item in given:
            if not isinstance(item, Wire):
                raise TypeError(
                    f"{owner} got wires, but a {type(item).__name__} for {port!r}; give the graph "
                    f"a source({port!r}) for that"
                )
            if item._step.type == "sink":
                raise TypeError(f"{owner} got a sink for {port!r}, which has no output")
        for port in self.inputs:
            if port not in self.optional and port not in dict(given):
                raise TypeError(f"{owner} needs its input {port!r}")
        return [("" if port == self.inputs[0] else port, wire) for port, wire in given]


def has_wires(arguments: Collection[Any]) -> bool:
    for item in arguments:
        inner = item.values() if isinstance(item, Mapping) else [item]
        if _is_list_of_wires(item) or any(isinstance(part, Wire) for part in inner):
            return True
    return False


def without_rate(positional: Sequence[Any], rate: Rate | None) -> tuple[Sequence[Any], Rate | None]:
    """The rate may also follow the inputs, as in graph(samples, 16000)."""
    if len(positional) < 2:
        return positional, rate
    last = positional[-1]
    if last is None or isinstance(last, numbers.Real) or _is_one_number(last):
        if rate is not None:
            raise TypeError("the rate is given twice")
        return positional[:-1], positional[-1]
    return positional, rate


def _is_one_number(item: object) -> bool:
    return not isinstance(item, Signal) and math.prod(getattr(item, "shape", [0])) == 1


def _is_list_of_wires(item: object) -> bool:
    return isinstance(item, (list, tuple)) and len(item) > 0 and isinstance(item[0], Wire)
