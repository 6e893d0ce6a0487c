"""Writes nodes.pyi into a built package, from the nodes' own descriptions.

usage: make_stubs.py PACKAGE_FOLDER
"""

import importlib
import json
import sys
import textwrap
from pathlib import Path

HEADER = """from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import IO, Any, Literal

from numpy.typing import ArrayLike

from . import Graph, Node, Parameter

def __getattr__(name: str) -> Callable[..., Node]: ...
"""


def main(package: Path) -> None:
    # Importing the package itself would need NumPy.
    sys.path[:0] = [str(package), str(package / "_native")]
    words = importlib.import_module("_description")
    text = HEADER
    for name, description in json.loads(importlib.import_module("core").node_types(None)).items():
        arguments = [
            f"{words.python_name(key)}: {words.annotation(parameter)}"
            + ("" if parameter["required"] else f" = {parameter['default']!r}")
            for key, parameter in description["parameters"].items()
        ]
        if name == "graph":
            arguments = ["file: str | PathLike[str] | Graph | Parameter", "**inner: Any"]
        docstring = textwrap.indent(f'r"""{words.help_text(description)}\n"""', " " * 4)
        signature = ", ".join(["*", *arguments]) if arguments else ""
        text += f"\ndef {name}({signature}) -> Node:\n{docstring}\n"
    (package / "nodes.pyi").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
