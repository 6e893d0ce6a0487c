"""A graph as SVG, for notebooks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

_BOX_HEIGHT, _ROW_HEIGHT, _GAP, _LETTER_WIDTH = 58, 76, 30, 7


def draw_graph(wiring: Sequence[tuple[str, str, list[str]]], facts: Mapping[str, Any]) -> str:
    """Each node stands one column right of its last sender.

    `wiring` has each node's name, type and senders, with senders first. `facts` has the nodes of
    `Graph.inspect`, if their formats are known.
    """
    column_of: dict[str, int] = {}
    for name, _, senders in wiring:
        column_of[name] = max((column_of[sender] for sender in senders), default=-1) + 1
    all_labels = {name: [name, kind, *_formats(facts.get(name))[:1]] for name, kind, _ in wiring}

    boxes: dict[str, tuple[int, int, int]] = {}
    shapes = []
    x = 2
    for column in range(max(column_of.values()) + 1):
        labels = {name: lines for name, lines in all_labels.items() if column_of[name] == column}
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
    for name, _, senders in wiring:
        for sender in senders:
            (left, y1, width), (x2, y2, _) = boxes[sender], boxes[name]
            x1 = left + width
            path = f"C{x1 + 18} {y1} {x2 - 18} {y2} {x2} {y2}"
            if column_of[name] > column_of[sender] + 1:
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


def _formats(node: Mapping[str, Any] | None) -> list[str]:
    return [
        (f"{out['rate']:g} Hz" if out["rate"] else "summary")
        + (f", {out['bands']} bands" if out["bands"] > 1 else "")
        for out in (node["outputs"].values() if node else ())
    ]
