"""Scores and loudness, each in one call.

Each function runs a shipped graph, and keeps its designs for the next call. A signal
is an array with `rate`, a `Signal`, or a file. A score is a float for mono, and otherwise an array
with one for each channel.

>>> import numpy
>>> tone = 0.1 * numpy.sin(2 * numpy.pi * 997 * numpy.arange(48000) / 48000)
>>> round(lufs(tone, rate=48000))
-23
"""

from __future__ import annotations

import dataclasses
import functools
from typing import Any, Literal

from ._ends import Input
from ._graph import Graph
from ._samples import Rate
from ._signal import Signal
from ._values import Value, for_core
from ._wiring.wire import Wire, source

__all__ = ["estoi", "haaqi", "haspi", "hasqi", "lufs", "stoi", "zwicker"]


def stoi(clean: Input, processed: Input, rate: Rate | None = None) -> Any:
    """How intelligible processed speech is to a normal ear, up to 1. The two must be in step."""
    return _by_channel(_graph("stoi")(clean, processed, rate=rate)["stoi"])


def estoi(clean: Input, processed: Input, rate: Rate | None = None) -> Any:
    """As `stoi`, but it also holds for noise that comes and goes."""
    return _by_channel(_graph("stoi")(clean, processed, rate=rate)["estoi"])


def haspi(
    clean: Input,
    processed: Input,
    rate: Rate | None = None,
    *,
    audiogram: Value = 0,
    audiogram_right: Value = None,
    calibration_db: float = 100,
    seed: int = 1,
) -> Any:
    """How intelligible processed speech is with a hearing loss, from 0 to 1.

    Args:
        clean: Near 65 dB SPL, where the graph `calibrate` brings it.
        processed: At the level that reaches the ear.
        audiogram: In dB HL: a number, a dict from Hz, or a list for 250, 500, 1000, 2000, 4000
            and 6000 Hz.
        audiogram_right: That of the second channel, if it differs.
        calibration_db: The dB SPL of an RMS of 1, in both signals.
        seed: For the ear model's faint noise.
    """
    graph = _graph(
        "haspi",
        audiogram=audiogram,
        audiogram_right=audiogram_right,
        calibration_db=calibration_db,
        seed=seed,
    )
    return _by_channel(graph(clean, processed, rate=rate))


def hasqi(
    clean: Input,
    processed: Input,
    rate: Rate | None = None,
    *,
    audiogram: Value = 0,
    audiogram_right: Value = None,
    calibration_db: float = 100,
    seed: int = 1,
    equalise: bool = True,
) -> Any:
    """How good processed speech sounds with a hearing loss, from 0 to 1.

    The arguments are those of `haspi`. `equalise` first gives the clean signal NAL-R's gain.
    """
    graph = _graph(
        "hasqi",
        audiogram=audiogram,
        audiogram_right=audiogram_right,
        calibration_db=calibration_db,
        seed=seed,
        equalise=equalise,
    )
    return _by_channel(graph(clean, processed, rate=rate))


def haaqi(
    clean: Input,
    processed: Input,
    rate: Rate | None = None,
    *,
    audiogram: Value = 0,
    audiogram_right: Value = None,
    calibration_db: float = 100,
    seed: int = 1,
    equalise: bool = True,
) -> Any:
    """How good processed music sounds with a hearing loss, from 0 to 1. See `hasqi`."""
    graph = _graph(
        "haaqi",
        audiogram=audiogram,
        audiogram_right=audiogram_right,
        calibration_db=calibration_db,
        seed=seed,
        equalise=equalise,
    )
    return _by_channel(graph(clean, processed, rate=rate))


def lufs(signal: Input, rate: Rate | None = None) -> float:
    """The integrated loudness of all channels together, after ITU-R BS.1770."""
    return float(_by_channel(_integrated_loudness()(signal, rate=rate)))


def zwicker(
    signal: Input,
    rate: Rate | None = None,
    *,
    field: Literal["free", "diffuse"] = "free",
    calibration_db: float = 100,
) -> dict[str, Any]:
    """Loudness after ISO 532-1.

    It gives the numbers `n5` and `peak` in sone and `sharpness` in acum, and the signals `loudness`
    and `specific` over time. `calibration_db` is the dB SPL of an RMS of 1.
    """
    results = _graph("zwicker", field=field, calibration_db=calibration_db)(signal, rate=rate)
    numbers = {name: _by_channel(results[name]) for name in ("n5", "peak", "sharpness")}
    return {**results, **numbers}


def _by_channel(summary: Signal | Wire) -> Any:
    if isinstance(summary, Wire):
        raise TypeError(
            "metrics takes signals; on wires, use a node, as in nodes.stoi()(clean, noisy)"
        )
    return float(summary) if summary.data.size == 1 else summary.data.ravel().astype(float)


def _graph(name: str, **values: Value) -> Graph:
    return _kept(_Request(name, repr(for_core(values)), values))


@dataclasses.dataclass(frozen=True)
class _Request:
    """Lists and dicts have no hash, so the text of the values stands for them."""

    name: str
    text: str
    values: dict[str, Value] = dataclasses.field(compare=False)


@functools.lru_cache(64)
def _kept(request: _Request) -> Graph:
    return Graph(request.name, request.values)


@functools.cache
def _integrated_loudness() -> Graph:
    """Without the other sinks of `loudness`, which warn of a signal that is short for them."""
    return Graph(Graph("loudness")(source())["integrated"])
