"""Audio files, by their path or their content."""

from __future__ import annotations

import os
from typing import IO, Any, TypeAlias

from ._errors import warn_all
from ._native import core
from ._samples import Rate, as_rate
from ._signal import Signal

AudioFile: TypeAlias = "str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes]"

_LONGEST_PATH = 4096


def read(file: AudioFile, rate: Rate | None = None) -> Signal:
    """All of a file that `earflow run` would read. Nothing is resampled.

    Args:
        file: A path, a file that is open for bytes, or the bytes of a file.
        rate: For a .npy file, which has none of its own.
    """
    signal = read_any(file, 0 if rate is None else as_rate(rate))
    if rate is not None and signal.rate != as_rate(rate):
        raise ValueError(
            f"rate is {as_rate(rate):g}, but the file has its own of {signal.rate:g} Hz; "
            f"nodes.resample(rate={as_rate(rate):g})(read(file)) changes it"
        )
    return signal


def holds_audio(value: object) -> bool:
    """Whether it is an open file, or bytes that are no path."""
    if isinstance(value, os.PathLike):  # Some can also read themselves.
        return False
    if isinstance(value, bytes):
        return b"\0" in value or not 0 < len(value) < _LONGEST_PATH
    return isinstance(value, bytearray) or hasattr(value, "read") or _is_view_of_bytes(value)


def read_any(file: Any, array_rate: float) -> Signal:
    """As `read`, but a file that has a rate keeps it. `array_rate` may be 0."""
    return _read_content(file, array_rate) if holds_audio(file) else _read_path(file, array_rate)


def _read_path(path: Any, array_rate: float, name: bytes = b"") -> Signal:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise TypeError(f"read takes a path, an open file or bytes, not a {type(path).__name__}")
    os.stat(path)  # So that a missing file is Python's own FileNotFoundError.
    made, warning = core.read(os.fsencode(path), name, array_rate)
    warn_all([warning] if warning else [])
    return Signal._from_core(made, "auto")


def _is_view_of_bytes(value: object) -> bool:
    return isinstance(value, memoryview) and value.itemsize == 1


def _read_content(file: Any, array_rate: float) -> Signal:
    import shutil  # Here, since these would slow down `import earflow`.
    import tempfile

    name = getattr(file, "name", None)
    shown = os.fsencode(name) if isinstance(name, (str, bytes)) and name else b"<bytes>"
    # The decoders, and ffmpeg, need a descriptor that can seek.
    with tempfile.TemporaryFile() as copy:
        if not hasattr(file, "read"):
            copy.write(file)
        elif not isinstance(file.read(0), bytes):
            raise TypeError("an open file must give bytes, as one from open(path, 'rb') does")
        else:
            shutil.copyfileobj(file, copy)
            if copy.tell() == 0:
                raise ValueError("the open file is at its end; rewind it with seek(0)")
        copy.flush()
        return _read_path(f"/proc/self/fd/{copy.fileno()}", array_rate, shown)
