"""A graph's sources and sinks, as arguments and results."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._native import core
from ._samples import as_samples, require_finite
from ._signal import Signal

Input: TypeAlias = "ArrayLike | Signal | str | os.PathLike[str]"


class Ends:
    def __init__(self, processor: core.Processor) -> None:
        self.sources = tuple(processor.sources())
        self.sinks = tuple(processor.sinks())
        self._own, self.colours = processor.endpoint_values()

    def by_source(self, given: object) -> list[Any]:
        """In the sources' order, with None for one that gets nothing."""
        if given is None:
            return [None] * len(self.sources)
        if not isinstance(given, Mapping):
            if len(self.sources) != 1:
                raise ValueError(f"give a dict with the graph's sources, which are {self.sources}")
            return [given]
        for name in given:
            if name not in self.sources:
                raise ValueError(f"the graph has no source {name!r}; it has {self.sources}")
        return [given.get(name) for name in self.sources]

    def by_sink(self, results: Sequence[Any]) -> Any:
        return results[0] if len(results) == 1 else dict(zip(self.sinks, results, strict=True))

    def whole_inputs(
        self, given: Input | Mapping[str, Input] | None, rate: float | None
    ) -> list[core.Given | tuple[bytes, float]]:
        inputs: list[core.Given | tuple[bytes, float]] = []
        bare_bands: set[bool] = set()  # Of the arrays that have no rate of their own.
        bare_frames: list[int] = []
        items: list[Input | None] = self.by_source(given)
        for name, item, (own_file, own_rate) in zip(self.sources, items, self._own, strict=True):
            if item is None and not own_file:
                raise ValueError(f"the source '{name}' has no input")
            if item is None or isinstance(item, (str, bytes, os.PathLike)):
                path = own_file if item is None else os.fspath(item)
                os.stat(path)
                inputs.append((os.fsencode(path), float(rate or 0)))
                continue
            if isinstance(item, tuple) and len(item) == 2 and any(map(np.ndim, item)):
                raise TypeError("give samples and rate apart, as in graph(samples, rate=16000)")
            if type(item).__name__ == "DataArray":
                item = Signal._from_xarray(item, rate)
            if isinstance(item, Signal):
                signal = item._for_core()
            else:
                signal = as_samples(item), float(own_rate if rate is None else rate), [], False
                if rate is None and not own_rate:
                    raise ValueError("an array needs a rate, as in graph(samples, rate=16000)")
                if fault := core.format_fault(signal):
                    raise ValueError(f"the input of '{name}' {fault}")
            if signal[0].size == 0:
                raise ValueError(f"the input of '{name}' is empty")
            require_finite(signal[0], f"the input of '{name}'")
            inputs.append(signal)
            if not isinstance(item, Signal):
                bare_bands.add(signal[0].shape[2] > 1)
                bare_frames.append(len(signal[0]))
        if len(bare_bands) > 1 and max(bare_frames) > 2 * min(bare_frames):
            raise ValueError(
                "these arrays of audio and of bands differ much in length, yet rate is for all of "
                "them; give each its own as Signal(array, rate)"
            )
        return inputs
