"""Parameter values, between Python and the core."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._native import core

Value: TypeAlias = "ArrayLike | Mapping[Any, float] | os.PathLike[str] | None"


def for_core(values: Mapping[Any, Any] | None) -> core.Values:
    """A mapping among the values is a curve."""
    return {_text(name): _plain(value) for name, value in (values or {}).items()}


def from_json(value: Any) -> Any:
    """JSON has a curve's frequencies as text."""
    if not isinstance(value, dict):
        return value
    return {int(hz) if hz.isdigit() else float(hz): point for hz, point in value.items()}


def _text(value: object) -> bytes:
    if isinstance(value, str):  # Not by str(), which would give the name of an enum's member.
        return os.fsencode(value)
    return json.dumps(value.item() if isinstance(value, np.generic) else value).encode()


def _plain(value: object) -> core.Plain:
    if value is None:
        return None
    if isinstance(value, Mapping):
        return for_core(value)
    if isinstance(value, os.PathLike):
        return os.fsencode(os.path.abspath(value))
    if isinstance(value, (str, int, float)):
        return _text(value)
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"a parameter takes a number, text, list, array or dict, not {value!r}")
    plain = array.tolist()
    return [_plain(item) for item in plain] if array.ndim else _text(plain)
