"""How a graph calls a Python function."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._native import core
from .._samples import require_finite
from .._signal import Signal

Place: TypeAlias = int | str  # Of an argument: its position, or its keyword.


class Call(NamedTuple):
    function: Callable[..., Any]
    fixed: dict[Place, Any]
    wired: list[Place]  # In the order of the node's inputs.
    bound: dict[Place, type]  # In the order of its `numbers`, with the types of their defaults.

    def run(self, node: str, signals: Sequence[Signal], values: Sequence[float]) -> core.Given:
        given = self.fixed | dict(zip(self.wired, signals, strict=True))
        for (place, kind), value in zip(self.bound.items(), values, strict=True):
            given[place] = kind(value) if value.is_integer() else value
        positional = [given.pop(place) for place in range(len(given)) if place in given]
        frames = len(signals[0])
        result = self.function(*positional, **{str(key): item for key, item in given.items()})
        try:
            made = _as_signal(result, signals[0], frames)._for_core()
            require_finite(made[0], "it")
        except (TypeError, ValueError) as error:
            raise type(error)(f"what the function of node '{node}' returned: {error}") from None
        return made


def _as_signal(result: object, first: Signal, frames: int) -> Signal:
    if isinstance(result, Signal):
        return result
    if isinstance(result, numbers.Real) or getattr(result, "ndim", None) == 0:
        return Signal(np.array([result], float), 0, kind="plain")
    if not hasattr(result, "__array__"):
        raise TypeError(f"it must be a Signal, an array or a number, not {type(result).__name__}")
    array = np.asarray(result)
    if array.shape == first.shape[1:] and len(array) != frames:
        raise _unknown_rate(array.shape, frames)
    # Whole numbers and truths are counts and masks, and neither sound nor levels.
    is_plain = array.dtype.kind in "biu"
    signal = (
        first.with_data(array.astype(np.float32), kind="plain")
        if is_plain
        else first.with_data(array)
    )
    if array.ndim == 3 and len(array) == 1 < frames:
        signal.rate = 0
    elif len(signal) != frames:
        raise _unknown_rate(array.shape, frames)
    return signal


def _unknown_rate(shape: tuple[int, ...], frames: int) -> ValueError:
    return ValueError(
        f"an array of the shape {shape} for {frames} frames has no known rate; for a statistic of "
        "all frames, return it with keepdims=True, and for another length, return "
        "signal.with_data(array)"
    )
