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
from ._errors import GraphError
from ._native import core
from ._response import measure
from ._signal import Signal, format_text
from ._stream import Stream
from ._values import Value, for_core, from_json

_USUAL_RATE = 48000


def shipped_graphs() -> list[str]:
    """The names that `Graph` takes in place of a path."""
    return core.shipped_graphs()


class _Origin(NamedTuple):
    """Where a graph's text came from. A pickle has this, with the text and the values."""

    name: bytes
    is_shipped: bool  # Each machine has those in its own place.
    folder: bytes
    plugin_paths: list[bytes]


# oneTBB's workers do not survive a fork, so a child of the first process here must do without them.
_processes_with_workers: list[int] = []


def _usable_threads(wanted: int) -> int:
    if not 1 <= wanted <= 256:
        raise ValueError(f"threads must be from 1 to 256, not {wanted}")
    if wanted > 1 and not _processes_with_workers:
        _processes_with_workers.append(os.getpid())
    return wanted if os.getpid() in _processes_with_workers else 1


def _absolute(paths: Iterable[str | os.PathLike[str]]) -> list[bytes]:
    several = [paths] if isinstance(paths, (str, os.PathLike)) else paths
    return [os.fsencode(os.path.abspath(path)) for path in several]


def _shipped_document(name: bytes) -> core.Document:
    path, text = core.find_graph(name)
    return core.Document.read(text, path, os.path.dirname(os.path.abspath(path)))


class Graph:
    """A graph of nodes. Call it on samples or a file.

    It holds no signal state, so threads can share it, and it can be pickled.

    Args:
        graph: The name of a shipped graph, or the path of a YAML file.
        values: Parameters to change, such as {"bands": 40, "bank.order": 3}. A name without a
            dot is the graph's own. A dict as a value is a curve.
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
        origin = _Origin(name, path != name, folder, _absolute(plugin_paths))
        self._load(core.Document.read(text, path, folder), origin, values)

    @classmethod
    def from_yaml(
        cls,
        text: str,
        values: Mapping[str, Value] | None = None,
        *,
        plugin_paths: Iterable[str | os.PathLike[str]] = (),
    ) -> Graph:
        """From the text of a graph file. Paths in it are relative to the working folder."""
        document = core.Document.read(
            text.encode(errors="surrogateescape"), b"<string>", os.getcwdb()
        )
        return cls._from_document(document, values, plugin_paths)

    @classmethod
    def _from_document(
        cls,
        document: core.Document,
        values: Mapping[str, Value] | None = None,
        plugin_paths: Iterable[str | os.PathLike[str]] = (),
    ) -> Graph:
        graph = cls.__new__(cls)
        origin = _Origin(b"<string>", False, os.getcwdb(), _absolute(plugin_paths))
        graph._load(document, origin, values)
        return graph

    @property
    def parameters(self) -> dict[str, Any]:
        """The graph's own parameters, with their present values. `inspect` describes them."""
        described = json.loads(self._core.parameters())
        return {name: from_json(parameter["value"]) for name, parameter in described.items()}

    def with_values(self, values: Mapping[str, Value]) -> Graph:
        """A new graph with these values too, named as for `Graph`. No graph file is read again."""
        graph = type(self).__new__(type(self))
        graph._take(self._core.with_values(for_core(values)), self._origin)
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
        made = self._core.run(inputs, rate, tail, _usable_threads(threads))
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
        if not self.sources:
            raise ValueError("the graph has no source to stream into; call it for its output")
        return Stream(self._core.plan(likes, rate, True), self._ends, likes)

    def inspect(
        self, rate: float = _USUAL_RATE, channels: int | Mapping[str, int] | None = None
    ) -> dict[str, Any]:
        """Each node's formats, latency and design, as `earflow inspect --json` gives them.

        Without `channels` it takes the fewest that the graph accepts.
        """
        facts: dict[str, Any] = json.loads(self._designed(rate, channels).inspect())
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
        return self._ends.by_sink(measure(self._designed(rate, channels), rate, sweep, low, high))

    def to_yaml(self) -> str:
        """The graph's file with its present values and its comments. It works from any folder."""
        return self._core.to_yaml()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes that file, with relative paths that start from its own folder."""
        self._core.save(os.fsencode(path))

    def __getstate__(self) -> tuple[Any, ...]:
        name, is_shipped, folder, plugin_paths = self._origin
        text, values = self._core.stored_form()
        return name, None if is_shipped else text, folder, values, plugin_paths

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        name, text, folder, values, plugin_paths = state
        document = (
            _shipped_document(name) if text is None else core.Document.read(text, name, folder)
        )
        origin = _Origin(name, text is None, folder, plugin_paths)
        self._take(document.load({}, values, plugin_paths), origin)

    def __repr__(self) -> str:
        nodes = self._usual_nodes()
        text = f"<earflow.Graph {os.fsdecode(self._origin.name)!r}"
        for name in self.sources + self.sinks if nodes else ():
            wire = nodes[name]["inputs"][0] if name in self.sinks else {"node": name}
            outputs = nodes[wire["node"]]["outputs"]
            out = outputs.get(wire.get("output")) or next(iter(outputs.values()))
            keys = "rate", "channels", "bands", "frequencies", "kind", "unit"
            lead = "gives" if name in self.sinks else "given"
            text += f"\n  {lead} {name}: {format_text(*(out[key] for key in keys))}"
        return text + ">"

    def _repr_svg_(self) -> str | None:
        nodes = self._usual_nodes()
        return draw_graph(nodes) if nodes else None

    def _load(
        self, document: core.Document, origin: _Origin, values: Mapping[str, Value] | None
    ) -> None:
        self._take(document.load(for_core(values), [], origin.plugin_paths), origin)

    def _take(self, loaded: core.Graph, origin: _Origin) -> None:
        self._core = loaded
        self._origin = origin
        self._ends = Ends(loaded)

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

    def _designed(
        self, rate: float, channels: int | Mapping[str, int] | None, *, warns: bool = True
    ) -> core.Plan:
        errors = []
        for count in (1, 2, 4, 6, 8) if channels is None else (channels,):
            try:
                return self._core.plan(self._likes(rate, count), rate, warns)
            except GraphError as error:
                errors.append(error)
        raise errors[0]

    def _usual_nodes(self) -> dict[str, Any]:
        """As `inspect` has them. None at all if the graph takes no plain audio at 48 kHz."""
        try:
            return dict(
                json.loads(self._designed(_USUAL_RATE, None, warns=False).inspect())["nodes"]
            )
        except GraphError:
            return {}
