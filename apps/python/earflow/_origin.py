"""What a graph was made from, and how a pickle holds that."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ._errors import BUILT_IN_PYTHON, GraphError
from ._native import core
from ._values import Value, for_core, is_labelled
from ._wiring.blueprint import Blueprint, blueprint_of
from ._wiring.wire import Wire

Paths = Iterable[str | os.PathLike[str]]


class Origin(NamedTuple):
    name: bytes
    # The file's text, or what was built from wires. None for a shipped graph, which is looked up by
    # its name, since a pickle may go to a machine that has it in another folder.
    form: bytes | Blueprint | None
    folder: bytes
    plugin_paths: list[bytes]

    @classmethod
    def of_file(cls, graph: str | os.PathLike[str], plugin_paths: Paths) -> Origin:
        name = os.fsencode(graph)
        if b"\n" in name:
            raise ValueError("this is no name or path; Graph.from_yaml takes a graph's text")
        path = core.find_graph(name)
        is_shipped = path != name
        form = None if is_shipped else core.read_graph(path)
        return cls(name, form, _folder_of(path), _absolute(plugin_paths))

    @classmethod
    def of_text(cls, text: str, plugin_paths: Paths) -> Origin:
        form = text.encode(errors="surrogateescape")
        return cls(b"<string>", form, os.getcwdb(), _absolute(plugin_paths))

    @classmethod
    def of_wires(cls, sinks: Mapping[str, Wire], plugin_paths: Paths) -> Origin:
        if not sinks:
            raise ValueError("a graph needs at least one wire, for a sink")
        blueprint, inherited = blueprint_of(sinks)
        paths = _absolute(plugin_paths) + inherited
        return cls(BUILT_IN_PYTHON.encode(), blueprint, os.getcwdb(), paths)

    @property
    def stem(self) -> str:
        """What it is called as a node of another graph."""
        stem = os.fsdecode(os.path.splitext(os.path.basename(self.name))[0])
        return stem if stem.isidentifier() else "graph"

    def load(self, values: Mapping[str, Value] | None, *, warns: bool = True) -> core.Graph:
        def takes_curve(name: str) -> bool:
            others = {key: item for key, item in (values or {}).items() if not is_labelled(item)}
            try:
                return self.load(others, warns=False).takes_curve(name)
            except GraphError:
                return True

        return self._load(for_core(values, takes_curve), [], warns=warns)

    def pickled(self, graph: core.Graph) -> tuple[Any, ...]:
        form = tuple(self.form) if isinstance(self.form, Blueprint) else self.form
        return self.name, form, self.folder, graph.given_values(), self.plugin_paths

    @classmethod
    def unpickled(cls, state: tuple[Any, ...]) -> tuple[Origin, core.Graph]:
        name, form, folder, values, plugin_paths = state
        origin = cls(
            name, Blueprint(*form) if isinstance(form, tuple) else form, folder, plugin_paths
        )
        # Pickles of the oldest format have their values as a list of NAME=YAML.
        is_oldest = isinstance(values, list)
        return origin, origin._load({} if is_oldest else values, values if is_oldest else [])

    def _load(self, values: core.Values, texts: list[bytes], *, warns: bool = True) -> core.Graph:
        has_functions = isinstance(self.form, Blueprint) and bool(self.form.calls())
        document = self._document()
        return core.Graph.load(document, values, texts, self.plugin_paths, has_functions, warns)

    def _document(self) -> core.Document:
        if isinstance(self.form, Blueprint):
            return self.form.document(self.folder)
        if self.form is not None:
            return core.Document.read(self.form, self.name, self.folder)
        path = core.find_shipped_graph(self.name)
        return core.Document.read(core.read_graph(path), path, _folder_of(path))


def _folder_of(path: bytes) -> bytes:
    return os.path.dirname(os.path.abspath(path))


def _absolute(paths: Paths) -> list[bytes]:
    several = [paths] if isinstance(paths, (str, os.PathLike)) else paths
    return [os.fsencode(os.path.abspath(path)) for path in several]
