"""All that leads to some wires, as plain data."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from .._errors import BUILT_IN_PYTHON
from .._native import core
from .call import Call
from .parameter import declare
from .wire import Included, Step, Wire, checked_name


class Blueprint(NamedTuple):
    """A pickle holds its fields in this order, so they must stay as they are."""

    parameters: dict[str, core.Values]
    nodes: dict[str, tuple[str, core.Values, core.Values]]  # Type, values and bindings.
    connections: list[tuple[str, str]]
    plugins: list[bytes]
    included: dict[str, Included]
    functions: dict[str, tuple[object, ...]]  # The fields of a `Call`.

    def calls(self) -> dict[str, Call]:
        """By node, also inside included graphs."""
        calls = {node: Call._make(fields) for node, fields in self.functions.items()}
        for outer, graph in self.included.items():
            calls |= {f"{outer}.{inner}": call for inner, call in graph._calls.items()}
        return calls

    def document(self, folder: bytes) -> core.Document:
        document = core.Document.empty(BUILT_IN_PYTHON.encode(), folder)
        for plugin in self.plugins:
            document.add_plugin(plugin)
        for name, keys in self.parameters.items():
            others = {key: value for key, value in keys.items() if key != b"default"}
            document.declare(name, keys[b"default"], others)
        for name, (kind, values, bindings) in self.nodes.items():
            if name in self.included:
                values = {b"file": self.included[name]._core.document(), **values}
            document.add(name, kind, values, bindings)
        for sender, receiver in self.connections:
            document.connect(sender, receiver)
        return document


def blueprint_of(sinks: Mapping[str, Wire]) -> tuple[Blueprint, list[bytes]]:
    """Returns it with the plugin paths that its included graphs need."""
    ends = [_sink(name, wire) for name, wire in sinks.items()]
    steps = _leading_to(ends) + ends
    names = _names(steps)
    plugins = sorted({plugin for step in steps for plugin in step.plugins})
    blueprint = Blueprint({}, {}, [], plugins, {}, {})
    for step in steps:
        name = names[step]
        bindings = {key: written for key, (written, _) in step.bindings.items()}
        blueprint.nodes[name] = step.type, step.values, bindings
        for _, declared in step.bindings.values():
            for parameter, keys in declared.items():
                declare(blueprint.parameters, parameter, keys)
        for port, wire in step.inputs:
            blueprint.connections.append(
                (_node_and_port(names[wire._step], wire._port), _node_and_port(name, port))
            )
        if step.included:
            blueprint.included[name] = step.included
        if step.call:
            blueprint.functions[name] = tuple(step.call)
    for step in steps:
        for parameter, keys in step.offered.items():
            if _have_same_default(blueprint.parameters.setdefault(parameter, keys), keys):
                blueprint.nodes[names[step]][2][parameter.encode()] = f"${parameter}".encode()
    return blueprint, list(dict.fromkeys(path for step in steps for path in step.plugin_paths))


def _have_same_default(a: core.Values, b: core.Values) -> bool:
    """Whether two parameters have one default, however else they are described."""
    return all(a.get(key) == b.get(key) for key in (b"default", b"frequencies"))


def _sink(name: str, wire: Wire) -> Step:
    if not isinstance(wire, Wire):
        raise TypeError(f"the sink {name!r} must be a wire, not a {type(wire).__name__}")
    if wire._step.type == "sink":
        return replace(wire._step, name=checked_name(name))
    return Step("sink", inputs=[("", wire)], name=checked_name(name))


def _leading_to(ends: Iterable[Step]) -> list[Step]:
    """The sources, and then the rest, each in the order in which they were made."""
    found: set[Step] = set()
    waiting = list(ends)
    while waiting:
        senders = {wire._step for _, wire in waiting.pop().inputs} - found
        found |= senders
        waiting += senders
    return sorted(found, key=lambda step: (step.type != "source", step.number))


def _names(steps: list[Step]) -> dict[Step, str]:
    """A second `gain` is `gain_2`, unless a node has been given that name.

    A node that is called like its own sink yields that name, and is numbered too.
    """
    taken: dict[str, Step] = {}
    yielding = {
        wire._step
        for step in steps
        for _, wire in step.inputs
        if step.type == "sink" and wire._step.name == step.name and wire._step.type != "source"
    }
    named = {step for step in steps if step.name} - yielding
    for step in steps:
        if step in named and (other := taken.setdefault(step.name, step)) is not step:
            raise ValueError(
                f"a {other.type} and a {step.type} are both called {step.name!r}; give each its "
                "own name, as in source('noise'), wire.named('bank') or Graph({'levels': wire})"
            )
    counts: dict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))
    for step in steps:
        if step not in named:
            stem = step.name or step.stem or step.type
            numbered = (stem if count == 1 else f"{stem}_{count}" for count in counts[stem])
            taken[next(name for name in numbered if name not in taken)] = step
    return {step: name for name, step in taken.items()}


def _node_and_port(node: str, port: str) -> str:
    return f"{node}.{port}" if port else node
