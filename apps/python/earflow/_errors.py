"""What earflow raises and warns of."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from ._native import core

BUILT_IN_PYTHON = "<python>"  # The file name that the core gives a graph built from wires.

# One diagnostic as the program prints it. If it has a line, that follows with a caret.
_DIAGNOSTIC = (
    r"(?m)^(?P<file>.+?)(?::\d+:\d+)?: (?P<label>error|warning|note): (?P<message>.*)"
    r"(?P<excerpt>\n *\d+ \| .*\n +\| *\^)?\n?"
)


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


def in_python(text: str) -> str:
    """The core's diagnostics, with no line or advice in YAML unless the user has written YAML."""
    has_errors = ": error: " in text

    def reword(found: re.Match[str]) -> str:
        file, label = found["file"], found["label"]
        is_shipped = os.path.dirname(file) == core.shipped_folder()
        if found["excerpt"] and not is_shipped:
            return found[0]
        if is_shipped and label == "note":
            return ""
        if is_shipped:
            file = f"Graph({os.path.basename(file).removesuffix('.yaml')!r})"
        parts = [file * (file != BUILT_IN_PYTHON), label * (has_errors and label == "warning")]
        return ": ".join(filter(None, [*parts, _advice_in_python(found["message"])])) + "\n"

    return re.sub(_DIAGNOSTIC, reword, text).rstrip("\n")


def _advice_in_python(message: str) -> str:
    message = re.sub(r"(?:a node )?\{type: (\w+)\}", r"nodes.\1()", message)
    message = re.sub(r"(?:a node )?\{type: (\w+), (\w+): ([^}]+)\}", r"nodes.\1(\2=\3)", message)
    message = re.sub(r"'(\w+): ([a-z]\w*)'", r"\1='\2'", message)
    return re.sub(r"add a connection to this node's port \.(\w+)", r"call it with \1=", message)


def warn_all(messages: Iterable[str]) -> None:
    """Issues a GraphWarning for each, at the caller's line outside this package."""
    for message in messages:
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
            level += 1
            frame = frame.f_back
        warnings.warn(in_python(message).removeprefix("warning: "), GraphWarning, stacklevel=level)
