"""A graph's measured response."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _plot
from ._errors import warn_all
from ._native import core

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """What one sink gives for an impulse at every source, with the latency taken out.

    Attributes:
        frequencies: In Hz.
        magnitude_db: Of shape frequencies x channels x bands.
        phase_degrees: The same, unwrapped.
        times: In seconds. They start below 0 where the graph has latency.
        impulse: Of shape times x channels x bands.
    """

    frequencies: NDArray[np.float64]
    magnitude_db: NDArray[np.float64]
    phase_degrees: NDArray[np.float64]
    times: NDArray[np.float64]
    impulse: NDArray[np.float32]

    def __repr__(self) -> str:
        low, high = self.frequencies[[0, -1]]
        return f"<earflow.Response {self.magnitude_db.shape}: {low:g} to {high:g} Hz>"

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the magnitude of each channel and band with Matplotlib."""
        ax = _plot.axes(ax)
        ax.semilogx(self.frequencies, self.magnitude_db.reshape(len(self.frequencies), -1))
        top = self.magnitude_db.max()
        ax.set_ylim(max(self.magnitude_db.min() - 1, top - 70), top + 1)
        ax.set(xlabel="Frequency (Hz)", ylabel="Magnitude (dB)")
        return ax


def measure(plan: core.Plan, rate: float, sweep: bool, low: float, high: float) -> list[Response]:
    """One for each sink."""
    if not 1 <= low < min(high, rate / 2):
        raise ValueError("low must be at least 1 Hz, and below both high and half the rate")
    frequencies, lead, caveat, curves = plan.response(sweep, low, high)
    warn_all([caveat] if caveat else [])
    responses = []
    for sink in range(curves[-1][0] + 1):
        own = [curve for curve in curves if curve[0] == sink]
        shape = -1, own[-1][1] + 1, own[-1][2] + 1
        impulse = np.stack([np.frombuffer(curve[5], np.float32) for curve in own], axis=1)
        responses.append(
            Response(
                np.array(frequencies),
                np.stack([curve[3] for curve in own], axis=1).reshape(shape),
                np.stack([curve[4] for curve in own], axis=1).reshape(shape),
                (np.arange(len(impulse), dtype=np.float64) - lead) / rate,
                impulse.reshape(shape),
            )
        )
    return responses
