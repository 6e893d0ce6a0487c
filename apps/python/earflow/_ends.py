"""A graph's sources and sinks, as arguments and results."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._native import core
from ._read import AudioFile, holds_audio, read_any
from ._samples import Samples, as_samples, require_finite, warn_of_scale
from ._signal import Signal

Input: TypeAlias = "ArrayLike | Signal | AudioFile"
GivenFile: TypeAlias = tuple[bytes, float]  # A path, and the rate for a .npy file or 0.


class Ends:
    def __init__(self, graph: core.Graph) -> None:
        self.sources = tuple(graph.sources())
        self.sinks = tuple(graph.sinks())
        self._own = graph.own_inputs()  # The file and the rate that each source states.

    def by_source(self, given: object) -> list[Any]:
        """In the sources' order, with None for one that gets nothing."""
        if given is None:
            return [None] * len(self.sources)
        if not isinstance(given, Mapping):
            if len(self.sources) != 1:
                raise ValueError(f"give an input for each of the graph's sources: {self.sources}")
            return [given]
        for name in given:
            if name not in self.sources:
                raise ValueError(f"the graph has no source {name!r}; it has {self.sources}")
        return [given.get(name) for name in self.sources]

    def by_sink(self, results: Sequence[Any]) -> Any:
        return results[0] if len(results) == 1 else dict(zip(self.sinks, results, strict=True))

    def whole_inputs(
        self, given: Input | Mapping[str, Input] | None, rate: float | None
    ) -> list[core.Given | GivenFile]:
        """What `Graph.__call__` was given, checked, as the engine takes it."""
        inputs: list[core.Given | GivenFile] = []
        bare: list[Samples] = []
        items = self.by_source(given)
        for name, item, (own_file, own_rate) in zip(self.sources, items, self._own, strict=True):
            if item is None and not own_file:
                raise ValueError(f"the source '{name}' has no input")
            if holds_audio(item):
                inputs.append(read_any(item, rate or own_rate)._for_core())
                continue
            if item is None or isinstance(item, (str, bytes, os.PathLike)):
                inputs.append(
                    _file(own_file if item is None else os.fspath(item), rate or own_rate)
                )
                continue
            if type(item).__name__ == "DataArray":
                item = Signal._from_xarray(item, rate)
            what = f"the input of '{name}'"
            if isinstance(item, Signal):
                signal = item._for_core()
            else:
                signal = _bare_array(item, (own_rate or None) if rate is None else rate, what)
                bare.append(signal[0])
            if signal[0].size == 0:
                raise ValueError(f"{what} is empty")
            require_finite(signal[0], what)
            warn_of_scale(signal, what)
            inputs.append(signal)
        _require_one_rate(bare)
        return inputs


def _file(path: str | bytes, rate: float) -> GivenFile:
    os.stat(path)  # So that a missing file is Python's own FileNotFoundError.
    return os.fsencode(path), rate


def _bare_array(array: ArrayLike, rate: float | None, what: str) -> core.Given:
    """An array that has no rate of its own."""
    if isinstance(array, tuple) and len(array) == 2 and any(map(np.ndim, array)):
        raise TypeError("give samples and rate apart, as in graph(samples, rate=16000)")
    samples = as_samples(array)
    if rate is None:
        raise ValueError("an array needs a rate, as in graph(samples, rate=16000)")
    signal: core.Given = samples, float(rate), [], "amplitude", "", [], []
    if fault := core.format_fault(signal):
        raise ValueError(f"{what} {fault}")
    return signal


def _require_one_rate(arrays: Sequence[Samples]) -> None:
    """Refuses audio beside bands of a far different length, such as a mask at 100 Hz.

    Bare arrays all get the one rate, so that mask would silently cover only the first moment.
    """
    have_bands = {array.shape[2] > 1 for array in arrays}
    if len(have_bands) > 1 and max(map(len, arrays)) > 2 * min(map(len, arrays)):
        raise ValueError(
            "these arrays of audio and of bands differ much in length, yet rate is for all of "
            "them; give each its own as Signal(array, rate)"
        )
