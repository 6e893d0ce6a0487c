"""From what users pass as samples to float32, frames x channels x bands."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import warn_all
from ._native import core

Samples = NDArray[np.float32]
Rate = float | np.number[Any] | NDArray[Any]

MOST_BANDS = 4096  # A longer array cannot be a value for each band, and so is taken for audio.

# More channels than this, with no more frames than this, were surely meant the other way round.
_FEW_CHANNELS = 8


def as_samples(given: ArrayLike, centres: int = 0, *, whole: bool = True) -> Samples:
    """Copies only if it must. A `whole` signal, unlike a stream's block, has many frames."""
    if isinstance(given, dict):
        raise TypeError(f"these samples are a dict; pick one of {list(given)}")
    array = np.asarray(given)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind not in "fb" and (kind, size) not in (("u", 1), ("i", 2), ("i", 4)):
        what = {"c": "complex numbers", "O": "Python objects"}.get(kind, str(array.dtype))
        raise TypeError(f"samples must be float, uint8, int16 or int32, and these are {what}")

    shape = array.shape
    fault = core.shape_fault(shape, centres)
    if whole and not fault and len(shape) == 2 and 0 < shape[0] <= _FEW_CHANNELS < shape[1]:
        fault = "looks transposed: the axes are frames and channels, in that order, so pass its .T"
    if fault:
        raise ValueError(f"the shape {shape} {fault}")

    if array.dtype != np.float32 or not (array.flags.c_contiguous and array.flags.aligned):
        with np.errstate(over="ignore"):  # An overflow is reported as an infinity.
            array = array.astype(np.float32, order="C")
        if kind == "u":  # As in a WAV file of 8 bits, silence is 128.
            array -= 128
        if kind in "iu":
            array *= 2.0 ** (1 - 8 * size)
    return array.reshape(shape + (1,) * (3 - len(shape)))


def as_rate(rate: Rate) -> float:
    """`rate` may be an array of one number, as MATLAB's files have it."""
    try:
        return float(np.asarray(rate).item())
    except (TypeError, ValueError):
        raise TypeError(
            f"rate is one number for all arrays, not {rate!r}; "
            "give another's as Signal(array, rate)"
        ) from None


def require_finite(samples: Samples, source: str) -> None:
    """Raises a ValueError with the place of the first NaN or infinity."""
    place = core.first_not_finite(samples)
    if place == samples.size:
        return
    frame, channel, band = np.unravel_index(place, samples.shape)
    what = "a NaN" if np.isnan(samples[frame, channel, band]) else "an infinity"
    raise ValueError(f"{source} has {what} at frame {frame}, channel {channel}, band {band}")


def warn_of_scale(signal: core.Given, source: str) -> bool:
    """Warns of floats that seem to be on the scale of integers, and returns whether it did."""
    flaw = core.scale_flaw(signal)
    if flaw:
        warn_all([f"{source} {flaw}"])
    return bool(flaw)
