"""A graph that is fed block by block."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._ends import Ends
from ._errors import warn_all
from ._native import core
from ._samples import Samples, as_samples, require_finite, warn_of_scale
from ._signal import Signal
from ._values import Value, yaml_of

_VERY_LONG = 2**40  # Frames: eight months at 48 kHz.


class _Trimmer:
    """Drops a sink's latency, and holds back frames that may turn out to lie past its end."""

    def __init__(self, processor: core.Processor, sink: int) -> None:
        self._to_drop = processor.sink_latency(sink)
        self._most = processor.output_length(_VERY_LONG, sink, True)
        self._given = 0
        self._held: Samples | None = None

    def release(self, frames: Samples, length: int) -> Samples:
        dropped = min(self._to_drop, len(frames))
        self._to_drop -= dropped
        frames = frames[dropped:]
        if self._held is not None:
            frames = np.concatenate([self._held, frames])
        count = max(min(len(frames), length - self._given), 0)
        held = frames[count : self._most - self._given]
        self._held = held if len(held) else None
        self._given += count
        return frames[:count]


class Stream:
    """A graph with its state. `Graph.stream` makes one. Use it from one thread at a time.

    Attributes:
        latency: By how many input frames the output lags. That lag is left out of the output.
    """

    __module__ = "earflow"

    _broken: bool

    def __init__(self, processor: core.Processor, likes: list[core.Given]) -> None:
        self._processor = processor
        self._ends = Ends(processor)
        if not self._ends.sources:
            raise ValueError("the graph has no source to stream into; call it for its output")
        self._shapes = [like[0].shape[1:] for like in likes]
        self._kinds = [(rate, decibels) for _, rate, _, decibels in likes]
        self._has_warned = False
        self._lock = threading.Lock()
        processor.prepare(likes)
        warn_all(processor.take_warnings())
        self.latency = processor.latency()
        self._start()

    def process(self, block: ArrayLike | Mapping[str, ArrayLike]) -> Any:
        """Takes any number of frames, and returns those that are ready.

        They are an array of frames x channels x bands or, for several sinks, a dict of those.
        Several sources take a dict of blocks of one length.
        """
        with self._alone():
            blocks = self._checked(block)
            if self._broken:
                raise RuntimeError("the stream has failed or was interrupted; call reset()")
            self._broken = True
            made = self._processor.process(blocks, len(blocks[0]))
            self._broken = False
            self._frames += len(blocks[0])
            return self._release(made, tail=False)

    def flush(self, *, tail: bool = False) -> Any:
        """Ends the input, and returns the rest of the output. The stream then starts anew.

        With `tail` it goes on until the filters have rung out.
        """
        with self._alone():
            if self._broken:
                raise RuntimeError("the stream has failed or was interrupted; call reset()")
            try:
                return self._release(self._processor.flush(tail), tail)
            finally:
                self._restart()

    def set(self, parameter: str, value: Value) -> None:
        """Glides a live parameter, "node.parameter", to a new value within 30 ms."""
        with self._alone():
            self._processor.set(parameter, yaml_of(value))
            if self._frames == 0:
                self._restart()  # There is nothing to glide from.
            warn_all(self._processor.take_warnings())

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

    def _start(self) -> None:
        self._frames = 0
        self._broken = False
        self._trimmers = [_Trimmer(self._processor, i) for i in range(len(self._ends.sinks))]

    def _restart(self) -> None:
        self._processor.reset()
        self._start()

    def _checked(self, block: ArrayLike | Mapping[str, ArrayLike]) -> list[Samples]:
        blocks = []
        items: list[ArrayLike | None] = self._ends.by_source(block)
        for name, item, shape, kind in zip(
            self._ends.sources, items, self._shapes, self._kinds, strict=True
        ):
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
                (samples, kind[0], [], kind[1]), f"the block for '{name}'"
            )
            blocks.append(samples)
        if len({len(samples) for samples in blocks}) > 1:
            raise ValueError("the blocks of all sources must have the same number of frames")
        return blocks

    def _release(self, made: list[core.Made], tail: bool) -> Any:
        return self._ends.by_sink(
            [
                trimmer.release(made[i][0], self._processor.output_length(self._frames, i, tail))
                for i, trimmer in enumerate(self._trimmers)
            ]
        )
