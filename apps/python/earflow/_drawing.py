"""A graph as SVG, for notebooks."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

_BOX_HEIGHT, _ROW_HEIGHT, _GAP, _LETTER_WIDTH = 58, 76, 30, 7


def draw_graph(nodes: Mapping[str, Any]) -> str:
    """`nodes` is that of `Graph.inspect`. Each stands one column right of its last sender."""
    column_of: dict[str, int] = {}
    while len(column_of) < len(nodes):
        for name, node in nodes.items():
            senders = [column_of.get(wire["node"], len(nodes)) for wire in node["inputs"]]
            if len(nodes) not in senders:
                column_of[name] = max(senders, default=-1) + 1

    boxes: dict[str, tuple[int, int, int]] = {}
    shapes = []
    x = 2
    for column in range(max(column_of.values()) + 1):
        labels = {name: _label(name, nodes[name]) for name in nodes if column_of[name] == column}
        width = 16 + _LETTER_WIDTH * max(len(line) for lines in labels.values() for line in lines)
        for row, (name, lines) in enumerate(labels.items()):
            y = 2 + row * _ROW_HEIGHT
            boxes[name] = x, y + _BOX_HEIGHT // 2, width
            shapes.append(
                f'<rect x="{x}" y="{y}" width="{width}" height="{_BOX_HEIGHT}" rx="6" '
                'fill="#f3f0fa" stroke="#6a5a96"/>'
            )
            shapes += [
                f'<text x="{x + width // 2}" y="{y + 18 + 16 * i}" '
                f'font-weight="{"normal" if i else "bold"}">{escape(line)}</text>'
                for i, line in enumerate(lines)
            ]
        x += width + _GAP

    wires = []
    for name, node in nodes.items():
        for wire in node["inputs"]:
            (left, y1, width), (x2, y2, _) = boxes[wire["node"]], boxes[name]
            x1 = left + width
            path = f"C{x1 + 18} {y1} {x2 - 18} {y2} {x2} {y2}"
            if column_of[name] > column_of[wire["node"]] + 1:
                # It passes the columns between in the gap below its sender's row.
                gap = y1 + _ROW_HEIGHT // 2
                path = f"L{x1 + 16} {gap}H{x2 - 22}L{x2 - 10} {y2}H{x2}"
            wires.append(
                f'<path d="M{x1} {y1}{path}m-6 -4l6 4l-6 4" '
                'fill="none" stroke="#888" stroke-width="1.5"/>'
            )
    height = max(box[1] for box in boxes.values()) + _ROW_HEIGHT * 2 // 3
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{x}" viewBox="0 0 {x} {height}" '
        'style="max-width:100%" font-family="sans-serif" font-size="12" text-anchor="middle">'
        f"{''.join(wires + shapes)}</svg>"
    )


def _label(name: str, node: Mapping[str, Any]) -> list[str]:
    formats = [
        f"{out['rate']:g} Hz" + (f", {out['bands']} bands" if out["bands"] > 1 else "")
        for out in node["outputs"].values()
    ]
    return [name, node["type"], *formats[:1]]
