"""A graph that is fed block by block."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._ends import Ends
from ._native import core
from ._samples import Samples, as_samples, require_finite, warn_of_scale
from ._signal import Signal
from ._values import Value, for_core


class Stream:
    """A graph with its state. `Graph.stream` makes one. Use it from one thread at a time.

    Attributes:
        latency: By how many input frames the output lags. That lag is left out of the output.
    """

    __module__ = "earflow"

    def __init__(self, plan: core.Plan, ends: Ends, empty_inputs: list[core.Given]) -> None:
        self._core = core.Stream(plan)
        self._ends = ends
        self._empty_inputs = empty_inputs
        self._frames = 0
        self._broken = False
        self._has_warned = False
        self._lock = threading.Lock()
        self.latency = plan.latency()

    def process(self, block: ArrayLike | Mapping[str, ArrayLike]) -> Any:
        """Takes any number of frames, and returns those that are ready.

        They are an array of frames x channels x bands or, for several sinks, a dict of those.
        Several sources take a dict of blocks of one length. A summary gives its value so far.
        """
        with self._alone():
            blocks = self._checked(block)
            self._refuse_if_broken()
            self._broken = True  # It stays so if the core raises.
            made = self._core.process(blocks, len(blocks[0]))
            self._broken = False
            self._frames += len(blocks[0])
            return self._ends.by_sink([signal[0] for signal in made])

    def flush(self, *, tail: bool = False) -> Any:
        """Ends the input, and returns the rest of the output. The stream then starts anew.

        With `tail` it goes on until the filters have rung out.
        """
        with self._alone():
            self._refuse_if_broken()
            try:
                return self._ends.by_sink([signal[0] for signal in self._core.flush(tail)])
            finally:
                self._restart()

    def set(self, parameter: str, value: Value) -> None:
        """Glides a live parameter, the graph's own or "node.parameter", within 30 ms."""
        with self._alone():
            self._core.set(for_core({parameter: value}))
            if self._frames == 0:
                self._restart()  # There is nothing to glide from.

    def reset(self) -> None:
        """Forgets all input. Parameters keep their latest values."""
        with self._alone():
            self._restart()

    def __repr__(self) -> str:
        return f"<earflow.Stream: {self._frames} frames in, a latency of {self.latency}>"

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("another thread is using this stream; give each a stream of its own")
        try:
            yield
        finally:
            self._lock.release()

    def _refuse_if_broken(self) -> None:
        if self._broken:
            raise RuntimeError("the stream has failed or was interrupted; call reset()")

    def _restart(self) -> None:
        self._core.reset()
        self._frames = 0
        self._broken = False

    def _checked(self, block: ArrayLike | Mapping[str, ArrayLike]) -> list[Samples]:
        blocks = []
        items: list[ArrayLike | None] = self._ends.by_source(block)
        for name, item, empty in zip(self._ends.sources, items, self._empty_inputs, strict=True):
            shape, kind = empty[0].shape[1:], (empty[1], empty[3] == "level")
            if item is None:
                raise ValueError(f"the source '{name}' has no block")
            if isinstance(item, Signal) and (item.rate, item.decibels) != kind:
                raise ValueError(
                    f"the block for '{name}' needs a stream of rate={item.rate:g} and "
                    f"decibels={item.decibels}, and this one has {kind[0]:g} and {kind[1]}"
                )
            samples = as_samples(item, whole=False)
            if samples.shape[1:] != shape and len(samples) > 0:
                hint = "; it looks transposed" if len(samples) == shape[0] else ""
                raise ValueError(
                    f"the source '{name}' takes blocks of frames x {shape[0]} channels x "
                    f"{shape[1]} bands, and this has the shape {np.shape(item)}{hint}"
                )
            require_finite(samples, f"the block for '{name}'")
            self._has_warned = self._has_warned or warn_of_scale(
                (samples, *empty[1:]), f"the block for '{name}'"
            )
            blocks.append(samples)
        if len({len(samples) for samples in blocks}) > 1:
            raise ValueError("the blocks of all sources must have the same number of frames")
        return blocks
