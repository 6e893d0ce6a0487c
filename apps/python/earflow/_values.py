"""Parameter values, between Python and the core."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._native import core
from ._read import AudioFile, holds_audio, read
from ._samples import as_samples, require_finite
from ._signal import Signal
from ._wiring.parameter import Parameter, declare

Value: TypeAlias = "ArrayLike | Mapping[Any, Any] | AudioFile | Parameter | list[Any] | None"
# Whether the parameter of that name takes a curve.
TakesCurve: TypeAlias = Callable[[str], bool]
# Values that have a `Parameter` in them: each as a graph file has it, with the keys that declare
# those parameters.
Bindings: TypeAlias = "dict[bytes, tuple[core.Plain, dict[str, core.Values]]]"

_LOWEST_AUDIBLE_HZ = 20


def for_core(
    values: Mapping[Any, Any] | None, takes_curve: TakesCurve = lambda _: True
) -> core.Values:
    """A `Parameter` among the values gives its default."""
    return {
        _text(name): _plain(_understood(str(name), value, takes_curve), is_bound=False)
        for name, value in (values or {}).items()
    }


def bindings_in(values: Mapping[str, Any] | None) -> Bindings:
    bindings: Bindings = {}
    for name, value in (values or {}).items():
        declared: dict[str, core.Values] = {}
        for parameter in _parameters_in(value):
            for own_name, keys in parameter._declared.items():
                declare(declared, own_name, for_core(keys))
        if declared:
            bindings[_text(name)] = _plain(value, is_bound=True), declared
    return bindings


def is_labelled(value: object) -> bool:
    """Whether it is a Series of pandas, or a DataArray of xarray, with a label for each value."""
    return _labels(value) is not None


def from_json(value: Any) -> Any:
    """JSON has a curve's frequencies as text."""
    if not isinstance(value, dict):
        return value
    return {int(hz) if hz.isdigit() else float(hz): point for hz, point in value.items()}


def _parameters_in(value: object) -> Iterator[Parameter]:
    if isinstance(value, Parameter):
        yield value
    elif isinstance(value, (list, tuple, Mapping)):
        for part in value.items() if isinstance(value, Mapping) else value:
            yield from _parameters_in(part)


def _understood(name: str, value: Any, takes_curve: TakesCurve) -> Any:
    """What a value means for the parameter of that name."""
    if holds_audio(value):
        return read(value)
    if name.rpartition(".")[2] == "file" and isinstance(value, np.ndarray):
        return {"samples": _samples_text(value, name)}
    labels = _labels(value)
    if labels is None or _are_row_numbers(labels) or not takes_curve(name):
        return value
    curve = dict(zip(labels, np.asarray(value).tolist(), strict=True))
    if len(curve) < len(labels):
        raise ValueError(f"the index of {name} has a frequency twice")
    return curve


def _labels(value: Any) -> list[Any] | None:
    if not hasattr(value, "to_numpy") or getattr(value, "ndim", 0) != 1:
        return None
    index = getattr(value.to_series() if hasattr(value, "coords") else value, "index", None)
    return index.tolist() if index is not None and hasattr(index, "tolist") else None


def _are_row_numbers(labels: list[Any]) -> bool:
    """Whether an index only numbers or names a table's rows, and holds no frequencies."""
    if all(isinstance(label, str) and not any(map(str.isdigit, label)) for label in labels):
        return True
    if not all(isinstance(label, int) for label in labels):
        return False
    lowest: int = min(labels)
    are_consecutive = sorted(labels) == list(range(lowest, lowest + len(labels)))
    return lowest < _LOWEST_AUDIBLE_HZ or (are_consecutive and len(labels) > 1)


def _samples_text(given: ArrayLike, name: str) -> str:
    """The samples as one text, since a list of a million values would be slow to pass around."""
    samples = as_samples(given)
    if samples.shape[2] > 1 or (isinstance(given, Signal) and given.decibels):
        raise ValueError(f"{name} must be plain audio, and has bands or levels")
    require_finite(samples, name)
    return "; ".join(map(" ".join, samples[:, :, 0].astype(str).tolist()))


def _text(value: object) -> bytes:
    if isinstance(value, str):  # Not by str(), which would give the name of an enum's member.
        return os.fsencode(value)
    return json.dumps(value.item() if isinstance(value, np.generic) else value).encode()


def _plain(value: Any, *, is_bound: bool) -> core.Plain:
    if isinstance(value, Parameter):
        return _text(value._written()) if is_bound else for_core({"": value._default})[b""]
    if value is None:
        return None
    if isinstance(value, Signal) and value.rate > 0:
        return for_core(
            {"rate": value.rate, "samples": _samples_text(value, "a signal as a value")}
        )
    if isinstance(value, Signal):
        return _plain(value.data.squeeze(), is_bound=False)
    if isinstance(value, Mapping):
        return {
            _key(key, is_bound=is_bound): _plain(item, is_bound=is_bound)
            for key, item in value.items()
        }
    if isinstance(value, os.PathLike):
        return os.fsencode(os.path.abspath(value))
    if isinstance(value, (str, int, float)):
        return _text(value)
    if isinstance(value, (list, tuple)):
        return [_plain(item, is_bound=is_bound) for item in value]
    array = np.asarray(value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"a parameter takes a number, text, list, array or dict, not {value!r}")
    return _plain(array.tolist(), is_bound=False)


def _key(key: object, *, is_bound: bool) -> bytes:
    if isinstance(key, Parameter):
        return _text(key._written() if is_bound else key._default)
    return _text(key)
