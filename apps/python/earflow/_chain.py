"""Graphs that are a row of nodes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ._graph import Graph
from ._node import Node  # Released pickles of a node look for its class in this module.
from ._wiring.function import on_wires
from ._wiring.wire import Wire, source

Link = Node | Graph | Callable[..., Any]


def chain(*nodes: Link, **named: Link) -> Graph:
    """A graph from the source `in`, through these nodes, graphs and functions, to the sink `out`.

    If the first has no input, as a generator has none, the graph has no source. If the last is a
    `Graph` with several sinks, it keeps them. A node is named after its keyword, or else after its
    type, file or function. A second `gain` is named `gain_2`.
    """
    links = [*(("", link) for link in nodes), *named.items()]
    wire = None if links and not _has_input(links[0][1]) else source()
    for name, link in links:
        if name in ("in", "out"):
            raise ValueError(f"'{name}' is the name of the chain's own source or sink")
        wire = _follow(link, [] if wire is None else [wire])
        if name:
            wire.named(name)
    assert wire is not None
    if links and isinstance(links[-1][1], Graph) and len(wire.ports) > 1:
        return Graph({port: wire[port] for port in wire.ports})
    return Graph(wire)


def _has_input(link: Link) -> bool:
    return not isinstance(link, (Node, Graph)) or bool(link._ports.inputs)


def _follow(link: Link, inputs: list[Wire]) -> Wire:
    if isinstance(link, (Node, Graph)):
        return link._on_wires(inputs, {})
    if getattr(link, "__module__", "") == "earflow.nodes":
        raise TypeError(f"chain takes a node, so call the function: nodes.{link.__name__}()")
    if not callable(link):
        raise TypeError(
            "chain takes nodes, such as nodes.gain(db=6), graphs, such as Graph('cochleagram'), "
            f"and functions, but not a {type(link).__name__}"
        )
    return on_wires(link, inputs, {})
