"""NumPy's arithmetic between a signal's three axes and plain audio.

NumPy lines arrays up by their last axes. So a mono signal of (frames, 1, 1) minus audio of (frames)
would have frames x 1 x frames values. Here the frames are lined up instead.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ._samples import MOST_BANDS, Samples


def lined_up(signal: Samples, operands: list[Any]) -> list[Any]:
    """`signal` is one of the operands. They are left alone unless another is plain audio."""
    shapes = [_shape(operand) for operand in operands]
    audio = [shape for shape in shapes if _is_audio_for(signal, shape)]
    if not audio:
        return operands
    if any(shape[0] != len(signal) for shape in audio):
        raise ValueError(
            f"a signal of the shape {signal.shape} and an array of {audio[0]} differ in length; "
            "take the signal's audio, and give both the same frames on their first axis"
        )
    # The result has no more axes than it needs, so that mono minus mono is (frames).
    in_time = [shape for shape in shapes if shape in audio or len(shape) == 3]
    axes = max(3 if len(s) == 3 and s[2] > 1 else 2 if s[1:2] > (1,) else 1 for s in in_time)
    axes = max(axes, *map(len, audio))
    return [
        np.reshape(np.asarray(operand), (*shape, 1, 1)[:axes]) if shape in in_time else operand
        for operand, shape in zip(operands, shapes, strict=True)
    ]


def _shape(operand: object) -> tuple[int, ...]:
    return np.shape(operand) if isinstance(operand, list) else getattr(operand, "shape", ())


def _is_audio_for(signal: Samples, shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape is audio, with its frames on the first axis.

    It is not if NumPy can take it as a value for each band, or for each channel and band.
    """
    if len(shape) not in (1, 2) or len(signal) == 1:
        return False
    fits = all(size in (1, own) for size, own in zip(shape[::-1], signal.shape[::-1], strict=False))
    return not fits and (shape[0] == len(signal) or max(shape) > MOST_BANDS)
