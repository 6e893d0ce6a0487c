"""Processors that wait for the next call with their designs."""

from __future__ import annotations

import collections
import os

from ._native import core

_MOST_KEPT = 32


class Pool:
    """Safe between threads, and across a fork, since it needs no lock."""

    # oneTBB's workers do not survive a fork, so a child of this process must do without them.
    _process_with_workers: int | None = None

    def __init__(self, loaded: core.Processor) -> None:
        self._loaded = loaded
        self._idle: collections.deque[tuple[object, core.Processor]] = collections.deque(
            maxlen=_MOST_KEPT
        )

    @classmethod
    def usable_threads(cls, wanted: int) -> int:
        if not 1 <= wanted <= 256:
            raise ValueError(f"threads must be from 1 to 256, not {wanted}")
        if wanted == 1:
            return 1
        cls._process_with_workers = cls._process_with_workers or os.getpid()
        return wanted if cls._process_with_workers == os.getpid() else 1

    def take(self, key: object, threads: int) -> core.Processor:
        """One that was put back under that key, or a new one."""
        for entry in self._idle.copy():
            if entry[0] != key:
                continue
            try:
                self._idle.remove(entry)
            except (ValueError, IndexError):  # Another thread was quicker.
                continue
            return entry[1]
        return self._loaded.sibling(threads)

    def put_back(self, key: object, processor: core.Processor) -> None:
        self._idle.append((key, processor))
