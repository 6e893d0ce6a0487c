"""Audio dataflow with nodes that model hearing.

>>> import earflow, numpy
>>> earflow.Graph("cochleagram")(numpy.zeros(16000), rate=16000).data.shape
(98, 1, 64)
"""

from . import metrics, nodes
from ._chain import chain
from ._errors import GraphError, GraphWarning
from ._graph import Graph, shipped_graphs
from ._native import core as _core
from ._node import Node, load_plugin
from ._read import read
from ._response import Response
from ._signal import Signal
from ._stream import Stream
from ._table import Table
from ._wiring.function import node
from ._wiring.parameter import Parameter, parameter
from ._wiring.wire import Wire, source

__version__: str = _core.version

__all__ = [
    "Graph",
    "GraphError",
    "GraphWarning",
    "Node",
    "Parameter",
    "Response",
    "Signal",
    "Stream",
    "Table",
    "Wire",
    "chain",
    "load_plugin",
    "metrics",
    "node",
    "nodes",
    "parameter",
    "read",
    "shipped_graphs",
    "source",
]
