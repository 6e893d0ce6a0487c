"""A loaded graph."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ._drawing import draw_graph
from ._ends import Ends, Input
from ._errors import GraphError
from ._native import core
from ._origin import Origin, Paths
from ._response import measure
from ._running import Running
from ._samples import Rate, as_rate
from ._signal import Signal, format_text
from ._stream import Stream
from ._values import Bindings, Value, bindings_in, for_core, from_json
from ._wiring.blueprint import Blueprint
from ._wiring.call import Call
from ._wiring.ports import Ports, has_wires, without_rate
from ._wiring.wire import Step, Wire

_USUAL_RATE = 48000


def shipped_graphs() -> list[str]:
    """The names that `Graph` takes in place of a path."""
    return core.shipped_graphs()


class Graph:
    """A graph of nodes. Call it on samples or a file to run it, or on wires to build on it.

    It holds no signal state, so threads can share it, and it can be pickled.

    Args:
        graph: The name of a shipped graph, or the path of a YAML file. Or a wire, which becomes
            the sink `out`, or a dict with a wire for each sink.
        values: Parameters to change, such as {"bands": 40, "bank.order": 3}. A name without a
            dot is the graph's own. A dict as a value is a curve.
        plugin_paths: More plugins, or folders of them.

    Raises:
        GraphError: If the graph is wrong.
    """

    __module__ = "earflow"

    def __init__(
        self,
        graph: str | os.PathLike[str] | Wire | Mapping[str, Wire],
        values: Mapping[str, Value] | None = None,
        *,
        plugin_paths: Paths = (),
    ) -> None:
        if isinstance(graph, (Wire, Mapping)):
            sinks = {"out": graph} if isinstance(graph, Wire) else graph
            origin = Origin.of_wires(sinks, plugin_paths)
        elif isinstance(graph, (str, bytes, os.PathLike)):
            origin = Origin.of_file(graph, plugin_paths)
        else:
            raise TypeError(
                "Graph takes a name, a path, a wire or a dict of wires, "
                f"not a {type(graph).__name__}"
            )
        self._set_up(origin, origin.load(values), bindings_in(values))

    @classmethod
    def from_yaml(
        cls, text: str, values: Mapping[str, Value] | None = None, *, plugin_paths: Paths = ()
    ) -> Graph:
        """From the text of a graph file. Paths in it are relative to the working folder."""
        graph = cls.__new__(cls)
        origin = Origin.of_text(text, plugin_paths)
        graph._set_up(origin, origin.load(values), bindings_in(values))
        return graph

    @property
    def parameters(self) -> dict[str, Any]:
        """The graph's own parameters, with their present values. `inspect` describes them."""
        described = json.loads(self._core.parameters())
        return {name: from_json(parameter["value"]) for name, parameter in described.items()}

    def with_values(self, values: Mapping[str, Value]) -> Graph:
        """A new graph with these values too, named as for `Graph`. No graph file is read again."""
        graph = type(self).__new__(type(self))
        for node in {str(name).rpartition(".")[0] for name in values} & self._calls.keys():
            raise GraphError(
                f"node '{node}' is a Python function; to set one of its arguments, give that an "
                "earflow.parameter when you build the graph"
            )
        plain = for_core(values, self._core.takes_curve)
        kept = {name: bound for name, bound in self._bindings.items() if name not in plain}
        graph._set_up(self._origin, self._core.with_values(plain), kept | bindings_in(values))
        return graph

    @property
    def sources(self) -> tuple[str, ...]:
        """The names of its inputs."""
        return self._ends.sources

    @property
    def sinks(self) -> tuple[str, ...]:
        """The names of its outputs."""
        return self._ends.sinks

    @property
    def nodes(self) -> dict[str, str]:
        """The name and type of each node, senders first. Those are the names for `taps`."""
        return {name: kind for name, kind, _ in self._core.wiring()}

    @overload
    def __call__(
        self, samples: Wire | Mapping[str, Wire], *more: Wire, **by_source: Wire
    ) -> Wire: ...
    @overload
    def __call__(
        self,
        samples: Input | Mapping[str, Input] | None = None,
        *more: Input | Rate | None,
        rate: Rate | None = None,
        tail: bool = False,
        threads: int = 1,
        taps: str | Iterable[str] | None = None,
        **by_source: Input,
    ) -> Any: ...
    def __call__(
        self,
        samples: Any = None,
        *more: Any,
        rate: Any = None,
        tail: Any = False,
        threads: Any = 1,
        taps: Any = None,
        **by_source: Any,
    ) -> Any:
        """Runs the graph, and returns a `Signal` or, for several sinks, a dict of them.

        The result is what `earflow run` writes: it lines up with the input, without latency.
        Called on wires, the graph is a node, and gives a wire whose ports are its sinks.

        Args:
            samples: A path, an open file, the bytes of a file, a `Signal`, or an array of (frames),
                (frames, channels) or (frames, channels, bands). Integers are scaled as in a WAV
                file. Several sources take one each: in their order, by keyword, or in a dict.
            rate: That of every array and .npy file, or of a graph without sources. Nothing is
                resampled.
            tail: Go on until the filters have rung out.
            threads: How many to use. The result is the same.
            taps: Names of `nodes`, or "node.port". The result is then a dict, which has their
                outputs as well as the sinks.
        """
        positional, rate = without_rate((samples, *more), rate)
        if samples is None and len(positional) == 1:
            positional = ()
        if has_wires([*positional, *by_source.values()]):
            if (rate, tail, threads, taps) != (None, False, 1, None):
                raise TypeError(
                    "rate, tail, threads and taps are for running a graph, not for wires"
                )
            return self._on_wires(positional, by_source)
        given = positional[0] if positional else None
        if by_source or len(positional) > 1:
            given = dict(self._ports.assign("the graph", positional, by_source))
        rate = None if rate is None else as_rate(rate)
        inputs = self._ends.whole_inputs(given, rate)
        results = self._running.run(inputs, _tap_names(taps), rate, tail, threads)
        return self._ends.by_sink(list(results.values())) if taps is None else results

    def stream(
        self,
        rate: Rate,
        channels: int | Mapping[str, int] = 1,
        *,
        bands: int = 1,
        frequencies: ArrayLike = (),
        decibels: bool = False,
    ) -> Stream:
        """A `Stream` for blocks of this format. `channels` may be a dict, by source."""
        self._refuse_functions("it takes all of its input at once, so the graph has no stream")
        rate = as_rate(rate)
        empty_inputs = self._empty_inputs(rate, channels, bands, frequencies, decibels)
        if not self.sources:
            raise ValueError("the graph has no source to stream into; call it for its output")
        return Stream(self._core.plan(empty_inputs, rate, True), self._ends, empty_inputs)

    def inspect(
        self, rate: Rate = _USUAL_RATE, channels: int | Mapping[str, int] | None = None
    ) -> dict[str, Any]:
        """Each node's formats, latency and design, as `earflow inspect --json` gives them.

        Without `channels` it takes the fewest that the graph accepts.
        """
        self._refuse_functions("its format is known only once it has run; look with taps=[...]")
        facts: dict[str, Any] = json.loads(self._designed(as_rate(rate), channels).inspect())
        return facts

    def response(
        self,
        rate: Rate = _USUAL_RATE,
        channels: int | Mapping[str, int] | None = None,
        *,
        low: float = 20,
        high: float = 20000,
        sweep: bool = False,
    ) -> Any:
        """Measures a linear graph. Returns a `Response` or, for several sinks, a dict of them."""
        self._refuse_functions("it takes all of its input at once, so it cannot be measured so")
        rate = as_rate(rate)
        return self._ends.by_sink(measure(self._designed(rate, channels), rate, sweep, low, high))

    def to_yaml(self) -> str:
        """The graph's file with its present values and its comments. It works from any folder."""
        self._refuse_functions("a graph file cannot hold one; pickle the graph instead")
        return self._core.to_yaml()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes that file, with relative paths that start from its own folder."""
        self._refuse_functions("a graph file cannot hold one; pickle the graph instead")
        self._core.save(os.fsencode(path))

    def __getstate__(self) -> tuple[Any, ...]:
        return *self._origin.pickled(self._core), self._bindings

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._set_up(*Origin.unpickled(state[:5]), state[5] if len(state) > 5 else {})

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
        if not nodes:
            text += f": {', '.join(self.sources) or 'no source'} -> {', '.join(self.sinks)}"
        return text + ">"

    def _repr_svg_(self) -> str:
        return draw_graph(self._core.wiring(), self._usual_nodes())

    def _set_up(self, origin: Origin, loaded: core.Graph, bindings: Bindings) -> None:
        self._origin = origin
        self._core = loaded
        self._bindings = bindings  # They count only when the graph is called on wires.
        self._ends = Ends(loaded)
        self._running = Running(loaded, self._calls)

    @property
    def _calls(self) -> dict[str, Call]:
        return self._origin.form.calls() if isinstance(self._origin.form, Blueprint) else {}

    @property
    def _ports(self) -> Ports:
        return Ports(self.sources, self.sinks)

    def _refuse_functions(self, reason: str) -> None:
        for node in self._calls:
            raise GraphError(f"node '{node}' is a Python function: {reason}")

    def _on_wires(self, positional: Sequence[Any], keywords: Mapping[str, Any]) -> Wire:
        """A shipped graph is included by its name. Any other is copied in, as it is now."""
        origin, ports = self._origin, self._ports
        owner = "the graph" if origin.stem == "graph" else f"the graph {origin.stem}"
        is_shipped, given = origin.form is None, self._core.given_values()
        own = origin.form.parameters if isinstance(origin.form, Blueprint) else {}
        step = Step(
            "graph",
            {b"file": origin.name, **given} if is_shipped else {},
            self._bindings,
            ports.wired(owner, ports.assign(owner, positional, keywords)),
            self.sinks,
            stem=origin.stem,
            plugin_paths=origin.plugin_paths,
            included=None if is_shipped else self,
            offered={name: keys for name, keys in own.items() if name.encode() not in given},
        )
        return Wire(step)

    def _empty_inputs(
        self,
        rate: float,
        channels: int | Mapping[str, int],
        bands: int = 1,
        frequencies: ArrayLike = (),
        decibels: bool = False,
    ) -> list[core.Given]:
        """For each source a signal without frames, which tells the core its format."""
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
        """Without `channels`, it is for the first of the usual counts that the graph accepts."""
        errors = []
        for count in (1, 2, 4, 6, 8) if channels is None else (channels,):
            try:
                return self._core.plan(self._empty_inputs(rate, count), rate, warns)
            except GraphError as error:
                errors.append(error)
        raise errors[0]

    def _usual_nodes(self) -> dict[str, Any]:
        """The nodes as `inspect` has them, or {} if the graph takes no plain audio at 48 kHz."""
        try:
            return dict(
                json.loads(self._designed(_USUAL_RATE, None, warns=False).inspect())["nodes"]
            )
        except GraphError:
            return {}


def _tap_names(taps: str | Iterable[str] | None) -> list[str]:
    names = [] if taps is None else [taps] if isinstance(taps, (str, bool, Wire)) else list(taps)
    for name in names:
        if not isinstance(name, str):
            raise TypeError(
                f"taps takes names of the graph's nodes, not a {type(name).__name__}; they are in "
                "graph.nodes, and wire.named('x') gives one"
            )
    return [str(name) for name in names]
