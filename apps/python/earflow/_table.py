"""The table of `earflow batch --table`, for those who run the graphs themselves."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

from ._native import core
from ._signal import Signal


class Table:
    """A CSV file with a row of summaries for each input file, in the order of their names.

    It goes on with the rows that the file already has. A row that has been added outlives a kill,
    and is in the file after the next `save`. Several processes may work on one table.

    Attributes:
        sinks: The summaries that each row has.
    """

    __module__ = "earflow"

    def __init__(self, path: str | os.PathLike[str], sinks: Iterable[str]) -> None:
        self.sinks = (sinks,) if isinstance(sinks, str) else tuple(sinks)
        if not self.sinks:
            raise ValueError("a table needs the name of at least one sink")
        self._core = core.Table.open(os.fsencode(os.path.abspath(path)))
        if not self._core.is_of(list(self.sinks)):
            raise ValueError(f"{os.fspath(path)!r} has other columns than those of {self.sinks}")

    def __contains__(self, file: str | os.PathLike[str]) -> bool:
        return self._core.has(os.fsencode(file))

    def add(self, file: str | os.PathLike[str], results: Signal | Mapping[str, Signal]) -> None:
        """Takes what a graph has returned for `file`, in place of any row that it had."""
        by_sink = {self.sinks[0]: results} if isinstance(results, Signal) else results
        for sink in self.sinks:
            if sink not in by_sink:
                raise ValueError(f"the results have no {sink!r}")
            if not isinstance(by_sink[sink], Signal) or by_sink[sink].rate != 0:
                raise ValueError(f"{sink!r} is no summary; Signal([number], rate=0) makes one")
        given = [by_sink[sink]._finite_for_core() for sink in self.sinks]
        self._core.add(os.fsencode(file), list(self.sinks), given)

    def save(self) -> None:
        """Writes the file anew, whole or not at all."""
        self._core.save()
