"""Nodes, and the functions that make them from their types' descriptions."""

from __future__ import annotations

import functools
import inspect
import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, overload

from ._description import Description, annotation, help_text, python_name
from ._ends import Input
from ._errors import GraphError
from ._graph import Graph
from ._native import core
from ._origin import Origin
from ._read import holds_audio, read_any
from ._samples import Rate
from ._values import Value, bindings_in, for_core
from ._wiring.ports import Ports, has_wires, without_rate
from ._wiring.wire import Step, Wire, hint, source


@dataclass(frozen=True, eq=False)
class Node:
    """A node's type and parameters. The functions in `earflow.nodes` make these.

    Call it on wires to build a graph, or on signals to run it at once.
    """

    __module__ = "earflow"

    type: str
    parameters: Mapping[str, Value | Graph] = field(default_factory=dict)
    plugin: str | None = None

    @overload
    def __call__(self, *inputs: Wire | Sequence[Wire], **by_port: Wire) -> Wire: ...
    @overload
    def __call__(
        self,
        *inputs: Input | Rate,
        rate: Rate | None = None,
        tail: bool = False,
        threads: int = 1,
        **by_port: Input,
    ) -> Any: ...
    def __call__(self, *inputs: Any, **keywords: Any) -> Any:
        """Its inputs go by position or by the name of their port.

        On wires it gives a wire, and so does a node without inputs, unless it gets a `rate`.
        On signals, arrays or files it gives what a `Graph` would: a `Signal` or, for several
        outputs, a dict of them.
        """
        options = {key: keywords.pop(key) for key in ("rate", "tail", "threads") if key in keywords}
        if has_wires([*inputs, *keywords.values()]) or not (inputs or keywords or options):
            if options:
                raise TypeError(f"{next(iter(options))} is for running a node, and not for wires")
            return self._on_wires(inputs, keywords)
        positional, options["rate"] = without_rate(inputs, options.get("rate"))
        given = self._ports.assign(self.type, positional, keywords)
        graph = self._alone(tuple(port for port, _ in given))
        return graph(dict(zip(graph.sources, (item for _, item in given), strict=True)), **options)

    def _alone(self, ports: tuple[str, ...]) -> Graph:
        """The graph of just this node. It is kept, so that a further call designs nothing anew."""
        if ports not in self._graphs:
            names = [*ports, *self._ports.outputs, "out"]
            sources = [
                (port, source(port if names.count(port) == 1 else f"{port}_{i + 1}"))
                for i, port in enumerate(ports)
            ]
            wire = self._wired(sources)
            sinks = {port: wire[port] for port in wire.ports}
            self._graphs[ports] = Graph(sinks if len(sinks) > 1 else wire)
        return self._graphs[ports]

    @functools.cached_property
    def _graphs(self) -> dict[tuple[str, ...], Graph]:
        return {}

    def _on_wires(self, inputs: Sequence[Any], keywords: Mapping[str, Any]) -> Wire:
        return self._wired(self._ports.assign(self.type, inputs, keywords))

    def _wired(self, given: Sequence[tuple[str, Any]]) -> Wire:
        inner, values = self.parameters.get("file"), self._values()
        if self.type == "graph" and isinstance(inner, Graph):
            return inner.with_values(values)._on_wires((), dict(given))
        described = _types(self.plugin).get(self.type, {}).get("parameters", {})

        def takes_curve(name: str) -> bool:
            if self.type == "graph" and (graph := self._included(only_file=True)):
                return graph.takes_curve(name)
            return name not in described or described[name]["shape"] == "per_band"

        step = Step(
            self.type,
            for_core(values, takes_curve),
            bindings_in(values),
            self._ports.wired(self.type, given),
            self._ports.outputs,
            name="in" if self.type == "source" else "",
            plugins=[os.fsencode(self.plugin)] if self.plugin else [],
        )
        return Wire(step)

    def _values(self) -> dict[str, Any]:
        return {key: item for key, item in self.parameters.items() if not isinstance(item, Graph)}

    def _included(self, *, only_file: bool = False) -> core.Graph | None:
        """The graph that a `graph` node names, or None if that fails to load.

        The error is left to the graph that includes it.
        """
        values = self._values()
        try:
            origin = Origin.of_file(values.pop("file"), ())
            return origin.load({} if only_file else values, warns=False)
        except (GraphError, KeyError, TypeError):
            return None

    @functools.cached_property
    def _ports(self) -> Ports:
        if self.type == "graph":
            inner = self.parameters.get("file")
            graph = inner._core if isinstance(inner, Graph) else self._included()
            return Ports(graph.sources(), graph.sinks()) if graph else Ports()
        if self.type not in _types(self.plugin):
            return Ports()
        inputs, outputs = (_types(self.plugin)[self.type][side] for side in ("inputs", "outputs"))
        return Ports(
            [port["name"] for port in inputs],
            [port["name"] for port in outputs],
            [port["name"] for port in inputs if port["optional"]],
            any(port["many"] for port in inputs),
        )

    def __getstate__(self) -> dict[str, Any]:
        """Without what it has cached."""
        return {"type": self.type, "parameters": self.parameters, "plugin": self.plugin}


@functools.cache
def _types(plugin: str | None) -> dict[str, Description]:
    """A plugin's node types or, for None, all that earflow finds by itself."""
    return dict(json.loads(core.node_types(None if plugin is None else os.fsencode(plugin))))


def load_plugin(path: str | os.PathLike[str]) -> SimpleNamespace:
    """The node types of a shared library, as functions like those in `earflow.nodes`."""
    os.stat(path)
    _types.cache_clear()  # A folder may have more libraries by now.
    return SimpleNamespace(**node_functions(os.path.abspath(path)))


def node_functions(plugin: str | None) -> dict[str, Callable[..., Node]]:
    types = _types(plugin)
    return {python_name(name): _function(name, types[name], plugin) for name in types}


def _function(kind: str, description: Description, plugin: str | None) -> Callable[..., Node]:
    parameters = description["parameters"]
    names = {python_name(name): name for name in parameters}

    def make(*inputs: object, **given: Value) -> Node:
        if inputs:
            raise TypeError(
                f"{kind}() takes its parameters as keywords, and signals or wires in a second "
                f"call, as in nodes.{kind}()(x)"
            )
        for key, value in given.items():
            if key not in names and kind != "graph":
                raise TypeError(f"{kind}() has no parameter '{key}'; {hint(key, names)}")
            if isinstance(value, Wire):
                raise TypeError(
                    f"{kind}() takes a value for '{key}', not a wire; wires go into a second call, "
                    f"as in nodes.{kind}(...)(wire)"
                )
            if holds_audio(value):  # An open file can be read only once.
                given[key] = read_any(value, 0)
        for key, name in names.items():
            if parameters[name]["required"] and given.get(key) is None:
                raise TypeError(f"{kind}() needs the parameter '{key}'")
        values = {names.get(key, key): value for key, value in given.items() if value is not None}
        return Node(kind, values, plugin)

    make.__name__ = make.__qualname__ = python_name(kind)
    make.__module__ = "earflow.nodes"
    make.__doc__ = help_text(description)
    vars(make)["__signature__"] = inspect.Signature(
        [
            inspect.Parameter(
                key,
                inspect.Parameter.KEYWORD_ONLY,
                default=inspect.Parameter.empty
                if parameters[name]["required"]
                else parameters[name]["default"],
                annotation=annotation(parameters[name]),
            )
            for key, name in names.items()
            if key.isidentifier()
        ],
        return_annotation=Node,
    )
    return make
