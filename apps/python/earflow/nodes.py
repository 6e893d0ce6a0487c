"""A function for each node type, made from the type's own description when first asked for.

>>> from earflow import chain, nodes
>>> chain(nodes.gammatone_bank(bands=32), nodes.frame_energy()).sinks
('out',)
"""

from __future__ import annotations

import difflib
import functools
from collections.abc import Callable

from ._node import Node, node_functions


@functools.cache
def _functions() -> dict[str, Callable[..., Node]]:
    return node_functions(None)


def __dir__() -> list[str]:
    return list(_functions())


def __getattr__(name: str) -> Callable[..., Node]:
    if not name.startswith("__") and name in _functions():
        return _functions()[name]
    close = [] if name.startswith("__") else difflib.get_close_matches(name, _functions(), 1)
    hint = f"; did you mean '{close[0]}'?" if close else ""
    raise AttributeError(f"there is no node type '{name}'{hint}")
