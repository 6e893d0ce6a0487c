"""What earflow raises and warns of."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class GraphError(ValueError):
    """The graph is wrong, or does not suit its input.

    `file`, `line` and `column` are those of the first fault. They count from 1, and are 0 where
    the whole file is meant.
    """

    def __init__(self, message: str, file: str = "", line: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.column = column


class GraphWarning(UserWarning):
    """What the program `earflow` would print as a warning."""


GraphError.__module__ = GraphWarning.__module__ = "earflow"


def warn_all(messages: Iterable[str]) -> None:
    """Blames the line outside this package that has led here."""
    for message in messages:
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
            level += 1
            frame = frame.f_back
        warnings.warn(message.removeprefix("warning: "), GraphWarning, stacklevel=level)
