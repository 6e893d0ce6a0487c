"""A node type's description as Python's signatures and help.

The build makes nodes.pyi with this, without NumPy, so it uses nothing of the package.
"""

from __future__ import annotations

import keyword
import textwrap
from collections.abc import Mapping
from typing import Any

Description = Mapping[str, Any]


def python_name(name: str) -> str:
    """`lambda` is `lambda_`."""
    return name + "_" if keyword.iskeyword(name) else name


def annotation(parameter: Description) -> str:
    forms = {
        "number": ["float"],
        "integer": ["int"],
        "boolean": ["bool"],
        "choice": [],
        "text": ["str"],
        "file": ["str", "PathLike[str]", "IO[bytes]", "ArrayLike"],
    }[parameter["kind"]]
    if parameter["shape"] != "single":
        forms += ["ArrayLike", "Sequence[float | Parameter]"]
    if parameter["shape"] == "per_band":
        forms.append("Mapping[Any, float | Parameter]")
    if "choices" in parameter:
        forms.append(f"Literal{parameter['choices']}")
    forms.append("Parameter")
    if parameter["default"] is None and not parameter["required"]:
        forms.append("None")
    return " | ".join(forms)


def help_text(description: Description) -> str:
    lines = [textwrap.fill(paragraph, 88) + "\n" for paragraph in description["help"].split("\n")]
    if description["parameters"]:
        lines.append("Args:")
    for name, parameter in description["parameters"].items():
        notes = [parameter["unit"], "live" if parameter["live"] else ""]
        note = ", ".join(filter(None, notes))
        text = f"{python_name(name)}: {parameter['help']}" + (f" ({note})" if note else "")
        lines.append(textwrap.fill(text, 88, initial_indent=" " * 4, subsequent_indent=" " * 8))
    return "\n".join(lines).strip()
