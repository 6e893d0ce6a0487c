"""Parameter values, from Python to the YAML that graphs are written in."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Value: TypeAlias = "ArrayLike | Mapping[Any, float] | os.PathLike[str] | None"


def yaml_of(value: Value) -> str:
    """JSON, which is YAML too. A mapping is a curve."""
    return json.dumps(_plain(value), ensure_ascii=False)


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {str(_plain(hz)): _plain(point) for hz, point in value.items()}
    if isinstance(value, os.PathLike):
        return os.path.abspath(os.fsdecode(value))
    if value is None or isinstance(value, (str, int, float)):
        return value
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"a parameter takes a number, text, list, array or dict, not {value!r}")
    return array.tolist()
