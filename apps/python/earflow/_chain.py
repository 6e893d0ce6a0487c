"""Graphs that are built in Python, as a row of nodes."""

from __future__ import annotations

import difflib
import inspect
import itertools
import json
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace

from ._description import Description, annotation, help_text, python_name
from ._graph import Graph
from ._native import core
from ._values import Value, for_core


@dataclass(frozen=True, eq=False)
class Node:
    """A node's type and parameters, for `chain`. The functions in `earflow.nodes` make these."""

    type: str
    parameters: Mapping[str, Value] = field(default_factory=dict)
    plugin: str | None = None


def chain(*nodes: Node, **named: Node) -> Graph:
    """A graph from the source `in`, through these nodes in turn, to the sink `out`.

    A node is named after its keyword or else its type. A second `gain` is named `gain_2`.
    """
    row = {"in": Node("source")}
    counts: Counter[str] = Counter()
    for wish, node in [*((None, node) for node in nodes), *named.items()]:
        if not isinstance(node, Node):
            raise TypeError(
                "chain takes nodes, such as nodes.gain(db=6) or nodes.graph(file='cochleagram'), "
                f"and not a {type(node).__name__}"
            )
        if wish in ("in", "out"):
            raise ValueError(f"'{wish}' is the name of the chain's own source or sink")
        name = wish or node.type
        while wish is None and (name in row or name in named or name == "out"):
            counts[node.type] += 1
            name = f"{node.type}_{counts[node.type] + 1}"
        row[name] = node
    row["out"] = Node("sink")

    document = core.Document.empty(b"<chain>", os.getcwdb())
    for plugin in sorted({node.plugin for node in row.values() if node.plugin}):
        document.add_plugin(os.fsencode(plugin))
    for name, node in row.items():
        document.add(name, node.type, for_core(node.parameters))
    for sender, receiver in itertools.pairwise(row):
        document.connect(sender, receiver)
    return Graph._from_document(document)


def load_plugin(path: str | os.PathLike[str]) -> SimpleNamespace:
    """The node types of a shared library, as functions like those in `earflow.nodes`."""
    os.stat(path)
    return SimpleNamespace(**node_functions(os.path.abspath(path)))


def node_functions(plugin: str | None) -> dict[str, Callable[..., Node]]:
    """Without a plugin, for all the types that earflow finds by itself."""
    types = json.loads(core.node_types(None if plugin is None else os.fsencode(plugin)))
    return {python_name(name): _function(name, types[name], plugin) for name in types}


def _function(kind: str, description: Description, plugin: str | None) -> Callable[..., Node]:
    parameters = description["parameters"]
    names = {python_name(name): name for name in parameters}

    def make(**given: Value) -> Node:
        for key in given:
            if key not in names and kind != "graph":
                close = difflib.get_close_matches(key, names, 1)
                hint = f"did you mean '{close[0]}'?" if close else f"it has {', '.join(names)}"
                raise TypeError(f"{kind}() has no parameter '{key}'; {hint}")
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
