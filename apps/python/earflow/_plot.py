"""Pictures with Matplotlib, which is imported only when one is asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._native import core
from ._samples import Samples

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Limits = tuple[float | None, float | None]

_SHOWN_DB = 80
_MOST_BAR_LABELS = 7  # More would overlap in half a page.
_MOST_BAND_LABELS = 16


def fits(samples: Samples) -> bool:
    """Whether a picture with a panel for each channel is of a sensible size."""
    _, channels, bands = samples.shape
    return bool(channels <= 64 and channels * bands <= 16384)


def axes(given: Axes | None) -> Axes:
    if given is not None:
        return given
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(figsize=(9, 3.5), layout="constrained")[1]


def plot_signal(
    signal: core.Given, given: Axes | None, channel: int, colours: str, limits: Limits
) -> Axes:
    all_data, rate, centres, kind, unit, channel_labels, band_labels = signal
    data = np.ascontiguousarray(all_data[:, [channel]])
    bands = data.shape[2]
    band_names = band_labels or [f"{hz:.5g} Hz" for hz in centres]
    ax = axes(given)
    title = [f"Channel {channel}"] if all_data.shape[1] > 1 else []
    title = (channel_labels[channel : channel + 1] or title) + (band_names if bands == 1 else [])
    if title:
        ax.set_title(", ".join(title), parse_math=False)

    if rate > 0 and bands > 1 and len(data) > 0:
        _plot_image(ax, (data, rate, centres, kind, unit, [], band_labels), colours, limits)
        return ax
    if rate == 0:
        _plot_bars(ax, data[0, 0], centres, band_labels, kind == "level", limits[0])
    else:
        _plot_line(ax, data[:, 0, 0], rate, kind == "level")
    noun = {"level": "Level", "power": "Power"}.get(kind, "Value")
    ax.set_ylabel(f"{noun} ({unit})" if unit else noun, parse_math=False)
    if limits != (None, None):
        ax.set_ylim(*limits)
    return ax


def _plot_bars(
    ax: Axes,
    values: Samples,
    centres: list[float],
    labels: list[str],
    decibels: bool,
    lowest: float | None,
) -> None:
    floor = 0.0
    if decibels:
        floor = max(float(values.min()) - 10, float(values.max()) - _SHOWN_DB)
        floor = floor if lowest is None else lowest
    ax.bar(range(len(values)), np.maximum(values - floor, 0) if decibels else values, bottom=floor)
    step = -(-len(values) // _MOST_BAR_LABELS)
    hertz = [f"{hz:.0f}" if hz >= 100 else f"{hz:.3g}" for hz in centres]
    names = labels or hertz or list(map(str, range(len(values))))
    slant = 45 if labels and len(values) > 2 else 0
    ax.set_xticks(range(0, len(values), step), names[::step], parse_math=False, rotation=slant)
    ax.set_xlabel("Frequency (Hz)" if centres and not labels else "Band")


def _plot_line(ax: Axes, values: Samples, rate: float, decibels: bool) -> None:
    ax.plot(np.arange(len(values)) / rate, values, linewidth=0.8)
    ax.set_xlabel("Time (s)")
    if decibels and len(values) and np.ptp(values) > _SHOWN_DB:  # Silence would flatten the rest.
        ax.set_ylim(float(values.max()) - _SHOWN_DB, float(values.max()) + 3)


def _plot_image(ax: Axes, signal: core.Given, colours: str, limits: Limits) -> None:
    bands, centres, band_labels = signal[0].shape[2], signal[2], signal[6]
    values, column_seconds, label, usual_low, usual_high = core.pool(signal, colours)
    # One end that is given may lie beyond the usual other one.
    low, high = limits
    span = usual_high - usual_low
    if high is None:
        high = usual_high if low is None or low < usual_high else low + span
    if low is None:
        low = usual_low if usual_low < high else high - span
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
    ax.set_xlabel("Time (s)")
    ax.set_ylabel("Frequency (Hz)" if centres else "Band")
    if centres:
        round_hz = [step * 10**power for power in range(6) for step in (1, 2, 5)]
        ticks = [hz for hz in round_hz if centres[0] <= hz <= centres[-1]] or centres
        places: dict[float, str] = {}
        for hz, place in zip(ticks, np.interp(ticks, centres, range(bands)), strict=True):
            if place >= max(places, default=-np.inf) + bands / _MOST_BAND_LABELS:
                places[place] = f"{hz:g}"
        ax.set_yticks(list(places), list(places.values()))
    elif len(band_labels) == bands:
        step = -(-bands // _MOST_BAND_LABELS)
        ax.set_yticks(range(0, bands, step), band_labels[::step], parse_math=False)
