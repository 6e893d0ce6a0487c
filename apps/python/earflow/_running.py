"""Runs a loaded graph: whole or, for taps and Python functions, in parts."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping, Sequence

from ._ends import GivenFile
from ._native import core
from ._read import read_any
from ._signal import Signal
from ._wiring.call import Call

_MOST_PARTS = 16  # How many parts for taps are cached, each with its designs.

# The id of the process that has started oneTBB's workers, if one has. They do not survive a fork,
# so that process's children run on one thread.
_processes_with_workers: list[int] = []


def _usable_threads(wanted: int) -> int:
    if not 1 <= wanted <= 256:
        raise ValueError(f"threads must be from 1 to 256, not {wanted}")
    if wanted > 1 and not _processes_with_workers:
        _processes_with_workers.append(os.getpid())
    return wanted if os.getpid() in _processes_with_workers else 1


class _Part:
    """A graph or a part of one, with what each of its runs needs to know."""

    def __init__(self, graph: core.Graph) -> None:
        self.graph = graph
        self.sources = graph.sources()
        self.colours = graph.sink_colours()


class Running:
    def __init__(self, graph: core.Graph, calls: Mapping[str, Call]) -> None:
        self._whole = _Part(graph)
        self._sinks = tuple(graph.sinks())
        self._part_for = functools.lru_cache(_MOST_PARTS)(
            lambda names: _Part(graph.part_for_signals(names))
        )
        self._calls = [
            (
                node,
                calls[node],
                _Part(graph.part_for_inputs(node)),
                graph.numbers(f"{node}.numbers"),
            )
            for node, _, _ in (graph.wiring() if calls else ())
            if node in calls
        ]

    def run(
        self,
        inputs: list[core.Given | GivenFile],
        taps: Sequence[str],
        rate: float | None,
        tail: bool,
        threads: int,
    ) -> dict[str, Signal]:
        """Returns the signals of the sinks, and then those of the taps."""
        threads = _usable_threads(threads)
        names = tuple(dict.fromkeys([*self._sinks, *taps]))
        last = self._part_for(names) if self._calls or names != self._sinks else self._whole
        results: dict[str, core.Given] = {}
        seed = None
        if self._calls:
            # Each part computes again what it shares with another, and so needs the same input and
            # the same random numbers.
            inputs = [read_any(*item)._for_core() if len(item) == 2 else item for item in inputs]
            seed = int.from_bytes(os.urandom(8), "little")

        def signals_of(part: _Part) -> list[Signal]:
            known = [results[node] for node in part.sources[len(inputs) :]]
            made = part.graph.run([*inputs, *known], rate, tail, threads, seed)
            return list(map(Signal._from_core, made, part.colours))

        for node, call, part, numbers in self._calls:
            results[node] = call.run(node, signals_of(part), numbers)
        return dict(zip(names, signals_of(last), strict=True))
