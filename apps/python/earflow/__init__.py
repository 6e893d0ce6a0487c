"""Audio dataflow with nodes that model hearing.

>>> import earflow, numpy
>>> earflow.Graph("cochleagram")(numpy.zeros(16000), rate=16000).data.shape
(98, 1, 64)
"""

from . import nodes
from ._chain import Node, chain, load_plugin
from ._errors import GraphError, GraphWarning
from ._graph import Graph, shipped_graphs
from ._response import Response
from ._signal import Signal
from ._stream import Stream
from ._table import Table

__all__ = [
    "Graph",
    "GraphError",
    "GraphWarning",
    "Node",
    "Response",
    "Signal",
    "Stream",
    "Table",
    "chain",
    "load_plugin",
    "nodes",
    "shipped_graphs",
]
