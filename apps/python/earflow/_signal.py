"""A whole signal in memory."""

from __future__ import annotations

import os
from collections.abc import Iterable
from types import NoneType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _broadcasting, _plot
from ._errors import warn_all
from ._native import core
from ._samples import Rate, Samples, as_rate, as_samples, require_finite

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

_LABEL_COORDS = "channel_label", "band_label"


class Signal:
    """Samples, with what it takes to read them.

    Attributes:
        data: float32, of shape frames x channels x bands.
        rate: Frames a second. It is 0 for a summary, whose one frame stands for the whole input.
        frequencies: Each band's centre in Hz. Empty if the bands have none.
        decibels: Whether the values are levels in dB, and not amplitudes.
        channel_labels: Such as ("left", "right"). Empty if the channels have none.
        band_labels: Such as ("c0", "c1"). Empty if the bands have none.
    """

    __module__ = "earflow"

    data: Samples
    rate: float
    frequencies: NDArray[np.float64]
    decibels: bool
    channel_labels: tuple[str, ...] = ()
    band_labels: tuple[str, ...] = ()
    _kind: str = "amplitude"
    _unit: str = ""
    _colours: str = "auto"

    def __init__(
        self,
        data: ArrayLike,
        rate: Rate,
        frequencies: ArrayLike | None = None,
        decibels: bool = False,
        *,
        kind: str = "amplitude",
        unit: str = "",
        channel_labels: Iterable[str] = (),
        band_labels: Iterable[str] = (),
    ) -> None:
        self.frequencies = np.array(() if frequencies is None else frequencies, float).ravel()
        self.data = as_samples(data, len(self.frequencies))
        self.rate = as_rate(rate)
        if decibels and kind not in ("amplitude", "level"):
            raise ValueError(f"decibels are of the kind 'level', not {kind!r}")
        self._set_meaning(
            "level" if decibels else str(kind), str(unit), channel_labels, band_labels
        )
        self._for_core()
        for axis, labels in enumerate((self.channel_labels, self.band_labels), 1):
            if len(labels) not in (0, self.shape[axis]):
                noun = "channels" if axis == 1 else "bands"
                raise ValueError(f"there are {len(labels)} labels for {self.shape[axis]} {noun}")

    def _set_meaning(
        self, kind: str, unit: str, channels: Iterable[str], bands: Iterable[str]
    ) -> None:
        self.decibels = kind == "level"
        self._kind = "amplitude" if self.decibels else kind
        self._unit = "" if self.decibels and unit == "dB" else unit
        self.channel_labels = tuple(map(str, channels))
        self.band_labels = tuple(map(str, bands))

    @classmethod
    def _from_core(cls, made: core.Made, colours: str) -> Signal:
        signal = cls.__new__(cls)
        signal.data, signal.rate, centres = made[:3]
        signal._set_meaning(*made[3:])
        signal.frequencies = np.frombuffer(centres).copy()
        signal._colours = colours
        return signal

    @classmethod
    def _from_xarray(cls, array: Any, rate: float | None) -> Any:
        """Undoes `to_xarray`. Any other labelled array is returned as it is."""
        if array.dims[:2] != ("time", "channel") or "rate" not in array.attrs:
            return array
        centres = array.coords["frequency"].values if "frequency" in array.dims else None
        # A slice with a step keeps the attribute, though its rate is another.
        steps = np.diff(array.coords["time"].values) if "time" in array.coords else np.zeros(0)
        if np.allclose(steps * array.attrs["rate"], 1):
            rate = array.attrs["rate"]
        if rate is None:
            return array
        unit = array.attrs.get("units", "")
        kind = array.attrs.get("kind", "level" if unit == "dB" else "amplitude")
        channels, bands = (
            array.coords[key].values if key in array.coords else () for key in _LABEL_COORDS
        )
        return cls(
            array.values,
            rate,
            centres,
            kind=kind,
            unit=unit,
            channel_labels=channels,
            band_labels=bands,
        )

    def _for_core(self) -> core.Given:
        """Checks again, since the attributes may have been changed."""
        data = as_samples(self.data, whole=False)
        labels = list(self.channel_labels), list(self.band_labels)
        centres = np.ravel(self.frequencies).tolist()
        given = data, float(self.rate), centres, self.kind, self.unit, *labels
        if fault := core.format_fault(given):
            raise ValueError(f"the signal {fault}")
        return given

    def _finite_for_core(self) -> core.Given:
        given = self._for_core()
        require_finite(given[0], "the signal")
        return given

    @property
    def kind(self) -> str:
        """What the values are: "amplitude", "power", "level" in dB, or "plain" as in a mask."""
        return "level" if self.decibels else self._kind

    @property
    def unit(self) -> str:
        """Such as "ms" or "dB", or else empty."""
        return self._unit or "dB" * bool(self.decibels)

    @property
    def shape(self) -> tuple[int, ...]:
        """Frames, channels and bands."""
        return self.data.shape

    @property
    def audio(self) -> Samples:
        """The samples as soundfile has them: (frames) if mono, or else (frames, channels)."""
        if self.shape[2] > 1:
            raise ValueError(
                f"the signal has {self.shape[2]} bands, so it is no plain audio; take its data, or "
                "add the bands up with nodes.sum()(signal)"
            )
        return self.data[:, 0, 0] if self.shape[1] == 1 else self.data[:, :, 0]

    def with_data(self, data: ArrayLike, *, kind: str | None = None) -> Signal:
        """Other samples with this rate, kind and unit, and the centres and labels that fit.

        Another `kind` leaves out the unit. True and False are a mask, whose kind is "plain".
        """
        kind = kind or ("plain" if np.asarray(data).dtype == bool else self.kind)
        samples = as_samples(data, self.shape[2])
        same_channels, same_bands = (samples.shape[axis] == self.shape[axis] for axis in (1, 2))
        signal = Signal(
            samples,
            self.rate,
            self.frequencies if same_bands else None,
            kind=kind,
            unit=self.unit if kind == self.kind else "",
            channel_labels=self.channel_labels if same_channels else (),
            band_labels=self.band_labels if same_bands else (),
        )
        signal._colours = self._colours if kind == self.kind else "auto"
        return signal

    @property
    def times(self) -> NDArray[np.float64]:
        """Each frame's time in seconds. A window's time is its start, unless it is `centred`."""
        return np.arange(len(self.data), dtype=np.float64) / (self.rate or 1)

    def __len__(self) -> int:
        return len(self.data)

    def __float__(self) -> float:
        """The only value of a summary."""
        if self.rate != 0 or self.data.size != 1:
            raise TypeError(f"only a summary of one value is a number; use .data of {self!r}")
        return float(self.data.item())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False and dtype is not None and np.dtype(dtype) != self.data.dtype:
            raise ValueError(f"a signal is float32, so {np.dtype(dtype)} takes a copy")
        return np.array(self.data, dtype) if copy else np.asarray(self.data, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_data_of, options["out"]))
        if "where" in options:
            options["where"] = _data_of(options["where"])
        arrays = list(map(_data_of, operands))
        if method == "__call__" and ufunc.signature is None:
            arrays = _broadcasting.lined_up(self.data, arrays)
        return getattr(ufunc, method)(*arrays, **options)

    def __array_function__(
        self, function: Any, types: Any, operands: tuple[Any, ...], options: dict[str, Any]
    ) -> Any:
        if function in (np.allclose, np.isclose, np.where):
            operands = tuple(_broadcasting.lined_up(self.data, list(map(_data_of, operands))))
        if not all(issubclass(kind, (Signal, np.ndarray)) for kind in types):
            return NotImplemented
        return self.data.__array_function__(function, (np.ndarray,), operands, options)

    def _refuse_arithmetic(self, other: object = None) -> Any:
        """Raises a TypeError with advice, but leaves arithmetic with an array to NumPy."""
        if isinstance(other, np.generic) or not isinstance(other, (Signal, int, float, NoneType)):
            return NotImplemented
        way = "float(signal)" if self.rate == 0 and self.data.size == 1 else "its audio or data"
        raise TypeError(f"a Signal has no arithmetic of its own; compute with {way}")

    if not TYPE_CHECKING:
        __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _refuse_arithmetic
        __truediv__ = __rtruediv__ = __pow__ = __neg__ = __abs__ = __round__ = _refuse_arithmetic
        __lt__ = __le__ = __gt__ = __ge__ = _refuse_arithmetic

    def __format__(self, spec: str) -> str:
        """A summary of one value takes the formats of a float, as in f"{score:.2f}"."""
        return format(float(self), spec) if spec else str(self)

    def __repr__(self) -> str:
        words = format_text(
            self.rate, self.shape[1], self.shape[2], self.frequencies, self.kind, self.unit
        )
        if self.rate == 0:
            value = f"{float(self):.6g}, " if self.data.size == 1 else ""
            return f"<earflow.Signal {self.shape}: {value}{words}>"
        return f"<earflow.Signal {self.shape}: {len(self) / self.rate:.3g} s at {words}>"

    def _repr_png_(self) -> bytes | None:
        if self.rate == 0 or not _plot.fits(self.data):
            return None
        return core.picture(self._finite_for_core(), self._colours)

    def save(
        self, path: str | os.PathLike[str], format: Literal["float", "pcm16", "pcm24"] | None = None
    ) -> None:
        """Writes .npz, .npy, .csv, .png or audio, as `earflow run -o` does.

        `format` is that of an audio file's samples. Only .npz keeps all of a signal.
        """
        if format not in (None, "float", "pcm16", "pcm24"):
            raise ValueError(f"format must be 'float', 'pcm16' or 'pcm24', not {format!r}")
        warn_all(core.save(self._finite_for_core(), os.fsencode(path), format or "", self._colours))

    def plot(
        self,
        ax: Axes | None = None,
        channel: int | str = 0,
        colours: Literal["db", "linear"] | None = None,
        *,
        vmin: float | None = None,
        vmax: float | None = None,
    ) -> Axes:
        """Draws one channel with Matplotlib: as a cochleagram, as a line, or a summary as bars.

        `channel` is its number or its label.
        `colours` says whether they stand for the level in dB, or for the values as they are.
        `vmin` and `vmax` are the ends of the colour scale, or else of the vertical axis.
        """
        if vmin is not None and vmax is not None and not vmin < vmax:
            raise ValueError(f"vmin must be below vmax, and they are {vmin} and {vmax}")
        if colours not in (None, "db", "linear"):
            raise ValueError(f"colours must be 'db' or 'linear', not {colours!r}")
        if isinstance(channel, str):
            if channel not in self.channel_labels:
                raise ValueError(f"there is no channel {channel!r} in {self.channel_labels}")
            channel = self.channel_labels.index(channel)
        if not 0 <= channel < self.shape[1]:
            raise ValueError(f"channel is {channel}, and the last one is {self.shape[1] - 1}")
        signal = self._finite_for_core()
        return _plot.plot_signal(signal, ax, channel, colours or self._colours, (vmin, vmax))

    def to_xarray(self) -> xarray.DataArray:
        """The same data, with the dimensions time, channel and frequency (or band)."""
        import xarray

        last = "frequency" if len(self.frequencies) else "band"
        coords: dict[str, Any] = {"time": ("time", self.times, {"units": "s"})}
        if len(self.frequencies):
            coords[last] = last, self.frequencies, {"units": "Hz"}
        for key, dim, labels in zip(
            _LABEL_COORDS, ("channel", last), (self.channel_labels, self.band_labels), strict=True
        ):
            if labels:
                coords[key] = dim, list(labels)
        attrs = {"rate": self.rate, "kind": self.kind} | ({"units": self.unit} if self.unit else {})
        return xarray.DataArray(self.data, coords, ("time", "channel", last), attrs=attrs)


def _data_of(operand: object) -> object:
    return operand.data if isinstance(operand, Signal) else operand


def format_text(
    rate: float, channels: int, bands: int, centres: ArrayLike, kind: str, unit: str
) -> str:
    """Such as "100 Hz, 1 channel, 64 bands from 50 to 7200 Hz, levels in dB"."""
    text = f"{rate:g} Hz" if rate else "a summary"
    text += f", {channels} channel{'s' * (channels != 1)}, {bands} band{'s' * (bands != 1)}"
    hz = np.ravel(centres)
    if len(hz):
        text += f" at {hz[0]:g} Hz" if bands == 1 else f" from {hz[0]:g} to {hz[-1]:g} Hz"
    noun = {"level": "levels", "power": "powers", "plain": "" if unit else "plain values"}.get(kind)
    meaning = " ".join(filter(None, [noun, unit and f"in {unit}"]))
    return f"{text}, {meaning}" if meaning else text
