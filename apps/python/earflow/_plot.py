"""Pictures with Matplotlib, which is imported only when one is asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._native import core
from ._samples import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._signal import Signal

_SHOWN_DB = 80


def fits(signal: Signal) -> bool:
    """Whether a picture with a panel for each channel is of a sensible size."""
    _, channels, bands = signal.shape
    return signal.rate > 0 and channels <= 64 and channels * bands <= 16384


def axes(given: Axes | None) -> Axes:
    if given is not None:
        return given
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(figsize=(9, 3.5), layout="constrained")[1]


def _plot_bars(ax: Axes, values: Samples, names: list[str], decibels: bool) -> None:
    floor = max(float(values.min()) - 10, float(values.max()) - _SHOWN_DB) if decibels else 0
    ax.bar(range(len(values)), np.maximum(values - floor, 0) if decibels else values, bottom=floor)
    step = -(-len(values) // 10)
    ax.set_xticks(range(0, len(values), step), names[::step], parse_math=False)
    ax.set_xlabel("Band")


def plot_signal(signal: Signal, given: Axes | None, channel: int, colours: str) -> Axes:
    data, rate, centres, kind, unit, channels, band_labels = signal._finite_for_core()
    decibels = kind == "level"
    data = np.ascontiguousarray(data[:, [channel]])
    bands = data.shape[2]
    ax = axes(given)
    ax.set_xlabel("Time (s)")
    if len(channels) == signal.shape[1]:
        ax.set_title(channels[channel], parse_math=False)
    elif signal.shape[1] > 1:
        ax.set_title(f"Channel {channel}")
    noun = {"level": "Level", "power": "Power"}.get(kind, "Value")
    quantity = f"{noun} ({unit})" if unit else noun
    if rate == 0:
        names = band_labels or [f"{hz:.4g} Hz" for hz in centres] or list(map(str, range(bands)))
        _plot_bars(ax, data[0, 0], names, decibels)
        ax.set_ylabel(quantity, parse_math=False)
        return ax
    if bands == 1 or len(data) == 0:
        ax.plot(signal.times, data[:, 0, 0], linewidth=0.8)
        ax.set_ylabel(quantity, parse_math=False)
        if decibels and len(data) and np.ptp(data) > _SHOWN_DB:  # Silence would flatten the rest.
            ax.set_ylim(float(data.max()) - _SHOWN_DB, float(data.max()) + 3)
        return ax

    one: core.Given = data, rate, centres, kind, unit, [], []
    values, column_seconds, label, low, high = core.pool(one, colours)
    columns = np.frombuffer(values, np.float32).reshape(-1, bands)
    image = ax.imshow(
        columns.T,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        cmap="inferno",
        vmin=low,
        vmax=high,
        extent=(0, len(columns) * column_seconds, -0.5, bands - 0.5),
    )
    ax.figure.colorbar(image, ax=ax).set_label(label, parse_math=False)
    ax.set_ylabel("Frequency (Hz)" if centres else "Band")
    if centres:
        round_hz = [step * 10**power for power in range(6) for step in (1, 2, 5)]
        ticks = [hz for hz in round_hz if centres[0] <= hz <= centres[-1]] or centres
        ax.set_yticks(np.interp(ticks, centres, range(bands)), [f"{hz:g}" for hz in ticks])
    elif len(band_labels) == bands:
        step = -(-bands // 16)
        ax.set_yticks(range(0, bands, step), band_labels[::step], parse_math=False)
    return ax
