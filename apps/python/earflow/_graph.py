"""A loaded graph."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._drawing import draw_graph
from ._ends import Ends, Input
from ._errors import GraphError, warn_all
from ._native import core
from ._pool import Pool
from ._response import measure
from ._signal import Signal, format_text
from ._stream import Stream
from ._values import Value, yaml_of

_USUAL_RATE = 48000


def shipped_graphs() -> list[str]:
    """The names that `Graph` takes in place of a path."""
    return core.shipped_graphs()


class _Recipe(NamedTuple):
    """All that it takes to load a graph again, in another process."""

    name: bytes
    text: bytes | None  # None for a shipped graph, which each machine has in its own place.
    folder: bytes
    values: list[bytes]
    plugin_paths: list[bytes]


class Graph:
    """A graph of nodes. Call it on samples or a file.

    It holds no signal state, so threads can share it, and it can be pickled.

    Args:
        graph: The name of a shipped graph, or the path of a YAML file.
        values: Parameters to change, such as {"bank.bands": 40}. A dict as a value is a curve.
        plugin_paths: More plugins, or folders of them.

    Raises:
        GraphError: If the graph is wrong.
    """

    __module__ = "earflow"

    def __init__(
        self,
        graph: str | os.PathLike[str],
        values: Mapping[str, Value] | None = None,
        *,
        plugin_paths: Iterable[str | os.PathLike[str]] = (),
    ) -> None:
        name = os.fsencode(graph)
        if b"\n" in name:
            raise ValueError("this is no name or path; Graph.from_yaml takes a graph's text")
        path, text = core.find_graph(name)
        folder = os.path.dirname(os.path.abspath(path))
        self._build(name, text if path == name else None, folder, values, plugin_paths)

    @classmethod
    def from_yaml(
        cls,
        text: str,
        values: Mapping[str, Value] | None = None,
        *,
        plugin_paths: Iterable[str | os.PathLike[str]] = (),
    ) -> Graph:
        """From the text of a graph file. Paths in it are relative to the working folder."""
        graph = cls.__new__(cls)
        graph._build(b"<string>", os.fsencode(text), os.getcwdb(), values, plugin_paths)
        return graph

    @property
    def sources(self) -> tuple[str, ...]:
        """The names of its inputs."""
        return self._ends.sources

    @property
    def sinks(self) -> tuple[str, ...]:
        """The names of its outputs."""
        return self._ends.sinks

    def __call__(
        self,
        samples: Input | Mapping[str, Input] | None = None,
        rate: float | None = None,
        *,
        tail: bool = False,
        threads: int = 1,
    ) -> Any:
        """Runs the graph, and returns a `Signal` or, for several sinks, a dict of them.

        The result is what `earflow run` writes: it lines up with the input, without latency.

        Args:
            samples: A path, a `Signal`, or an array of (frames), (frames, channels) or
                (frames, channels, bands). int16 and int32 are scaled as in a WAV file. For several
                sources, a dict of those.
            rate: That of every array and .npy file, or of a graph without sources. Nothing is
                resampled.
            tail: Go on until the filters have rung out.
            threads: How many to use. The result is the same.
        """
        if isinstance(rate, (str, Mapping)):
            raise TypeError(
                "rate is one number for all arrays; give another's as Signal(array, rate)"
            )
        inputs = self._ends.whole_inputs(samples, rate)
        threads = Pool.usable_threads(threads)
        # A file's format is not known before it is opened. Files of a kind tend to share one.
        key = threads, [(x[0].shape[1:], x[1:]) if len(x) == 4 else None for x in inputs]
        processor = self._pool.take(key, threads)
        if not inputs:
            processor = self._loaded.sibling(threads)
            processor.prepare_run([], rate or _USUAL_RATE)
        made = processor.run(inputs, tail)
        warnings, rates = processor.take_warnings(), processor.source_rates()
        self._pool.put_back(key, processor)
        if rate is not None and rates and rate not in rates:
            raise ValueError(
                f"rate is {rate:g}, but the input has its own of {rates[0]:g} Hz; leave rate out, "
                "or start the graph with a resample"
            )
        warn_all(warnings)
        return self._ends.by_sink(list(map(Signal._from_core, made, self._ends.colours)))

    def stream(
        self,
        rate: float,
        channels: int | Mapping[str, int] = 1,
        *,
        bands: int = 1,
        frequencies: ArrayLike = (),
        decibels: bool = False,
    ) -> Stream:
        """A `Stream` for blocks of this format. `channels` may be a dict, by source."""
        likes = self._likes(rate, channels, bands, frequencies, decibels)
        return Stream(self._loaded.sibling(1), likes)

    def inspect(
        self, rate: float = _USUAL_RATE, channels: int | Mapping[str, int] | None = None
    ) -> dict[str, Any]:
        """Each node's formats, latency and design, as `earflow inspect --json` gives them.

        Without `channels` it takes the fewest that the graph accepts.
        """
        processor = self._designed(rate, channels)
        warn_all(processor.take_warnings())
        facts: dict[str, Any] = json.loads(processor.inspect())
        return facts

    def response(
        self,
        rate: float = _USUAL_RATE,
        channels: int | Mapping[str, int] | None = None,
        *,
        low: float = 20,
        high: float = 20000,
        sweep: bool = False,
    ) -> Any:
        """Measures a linear graph. Returns a `Response` or, for several sinks, a dict of them."""
        processor = self._designed(rate, channels)
        warn_all(processor.take_warnings())
        return self._ends.by_sink(measure(processor, rate, sweep, low, high))

    def to_yaml(self) -> str:
        """The graph with its values, as a file that `earflow run` takes."""
        return self._loaded.to_yaml()

    def __getstate__(self) -> tuple[Any, ...]:
        return tuple(self._recipe)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._load(_Recipe(*state))

    def __repr__(self) -> str:
        nodes = self._usual_nodes()
        text = f"<earflow.Graph {os.fsdecode(self._recipe.name)!r}"
        for name in self.sources + self.sinks if nodes else ():
            wire = nodes[name]["inputs"][0] if name in self.sinks else {"node": name}
            outputs = nodes[wire["node"]]["outputs"]
            out = outputs.get(wire.get("output")) or next(iter(outputs.values()))
            keys = "rate", "channels", "bands", "frequencies", "decibels"
            lead = "gives" if name in self.sinks else "given"
            text += f"\n  {lead} {name}: {format_text(*(out[key] for key in keys))}"
        return text + ">"

    def _repr_svg_(self) -> str | None:
        nodes = self._usual_nodes()
        return draw_graph(nodes) if nodes else None

    def _build(
        self,
        name: bytes,
        text: bytes | None,
        folder: bytes,
        values: Mapping[str, Value] | None,
        plugin_paths: Iterable[str | os.PathLike[str]],
    ) -> None:
        if isinstance(plugin_paths, (str, os.PathLike)):
            plugin_paths = [plugin_paths]
        assigned = [os.fsencode(f"{key}={yaml_of(value)}") for key, value in (values or {}).items()]
        paths = [os.fsencode(os.path.abspath(path)) for path in plugin_paths]
        self._load(_Recipe(name, text, folder, assigned, paths))
        warn_all(self._loaded.take_warnings())

    def _load(self, recipe: _Recipe) -> None:
        name, text, folder = recipe[:3]
        if text is None:
            name, text = core.find_graph(name)
            folder = os.path.dirname(os.path.abspath(name))
        self._recipe = recipe
        self._loaded = core.Processor.load(text, name, folder, recipe.values, recipe.plugin_paths)
        self._ends = Ends(self._loaded)
        self._pool = Pool(self._loaded)

    def _likes(
        self,
        rate: float,
        channels: int | Mapping[str, int],
        bands: int = 1,
        frequencies: ArrayLike = (),
        decibels: bool = False,
    ) -> list[core.Given]:
        """A signal without frames for each source."""
        counts = (
            channels if isinstance(channels, Mapping) else dict.fromkeys(self.sources, channels)
        )
        shapes = [
            (0, 1 if count is None else count, np.size(frequencies) or bands)
            for count in self._ends.by_source(counts)
        ]
        return [
            Signal(np.zeros(shape), rate, frequencies, decibels)._for_core() for shape in shapes
        ]

    def _designed(self, rate: float, channels: int | Mapping[str, int] | None) -> core.Processor:
        processor = self._loaded.sibling(1)
        errors = []
        for count in (1, 2, 4, 6, 8) if channels is None else (channels,):
            try:
                processor.prepare_run(self._likes(rate, count), rate)
            except GraphError as error:
                errors.append(error)
            else:
                return processor
        raise errors[0]

    def _usual_nodes(self) -> dict[str, Any]:
        """As `inspect` has them. None at all if the graph takes no plain audio at 48 kHz."""
        try:
            return dict(json.loads(self._designed(_USUAL_RATE, None).inspect())["nodes"])
        except GraphError:
            return {}
