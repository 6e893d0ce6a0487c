"""Wires, and the formulas that arithmetic on them makes."""

from __future__ import annotations

import difflib
import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

import numpy as np

from .._native import core
from .._samples import MOST_BANDS
from .._signal import Signal
from .._values import Bindings, Value, bindings_in, for_core
from .arithmetic import Arithmetic, Operation, Term
from .call import Call
from .parameter import Parameter

_INPUTS, _CONSTANTS = "xyz", "abc"  # Those of the node `formula`.
_LONGEST_FORMULA = 80  # A longer one is split into two nodes, so that it stays readable.
_OF_SIGNALS = "audio", "data", "frequencies", "plot", "rate", "save", "shape", "with_data"


class Included(Protocol):
    """A `Graph` that is a node of another."""

    _core: core.Graph

    @property
    def _calls(self) -> dict[str, Call]: ...


@dataclass(eq=False)
class Step:
    """A node, with the wires that it was called on."""

    type: str
    values: core.Values = field(default_factory=dict)
    bindings: Bindings = field(default_factory=dict)
    inputs: Sequence[tuple[str, Wire]] = ()  # By port. The first port is "".
    outputs: Sequence[str] = ("out",)
    name: str = ""  # If it has none, it is numbered after its `stem`, or else its type.
    stem: str = ""
    plugins: Sequence[bytes] = ()
    plugin_paths: Sequence[bytes] = ()
    included: Included | None = None
    # Parameters of an included graph that become the new graph's too, unless the name is taken.
    offered: Mapping[str, core.Values] = field(default_factory=dict)
    call: Call | None = None
    term: Term | None = None  # What a formula computes, if arithmetic has made it.
    number: int = field(default_factory=itertools.count().__next__)  # Senders have lower ones.


class Wire(Arithmetic[Value]):
    """The place of a signal in a graph that is being built. It has no samples.

    `source` makes the first. A node, a graph or arithmetic on wires gives further ones, and
    `Graph(wire)` is the graph that leads to one.
    """

    __module__ = "earflow"
    _noun = "wire"

    def __init__(self, step: Step, port: str = "") -> None:
        self._step = step
        self._port = port  # The first is "".

    @property
    def ports(self) -> tuple[str, ...]:
        """The outputs of the node that it comes from. By itself, it is the first."""
        return tuple(self._step.outputs)

    def __getitem__(self, port: str) -> Wire:
        """Another output of its node."""
        if not isinstance(port, str):
            raise TypeError(
                f"a wire's index is the name of a port, one of {self.ports}; nodes.select picks "
                "channels and bands"
            )
        if port not in self.ports:
            raise KeyError(f"{self._label()} has no output {port!r}; {hint(port, self.ports)}")
        return Wire(self._step, "" if port == self.ports[0] else port)

    def named(self, name: str) -> Wire:
        """Names the node that it comes from, for `taps` and `with_values`. Returns the wire."""
        self._step.name = checked_name(name)
        return self

    if not TYPE_CHECKING:  # To a type checker, this would mean that every attribute exists.

        def __getattr__(self, name: str) -> NoReturn:
            advice = "; only a Signal has it, which running the graph gives" * (name in _OF_SIGNALS)
            raise AttributeError(f"a wire has no attribute {name!r}{advice}")

    def __repr__(self) -> str:
        return f"<earflow.Wire from {self._label()}{self._port and '.'}{self._port}>"

    def _label(self) -> str:
        return self._step.name or self._step.stem or self._step.type

    def _apply(self, operation: Operation, *operands: Any) -> Wire:
        operands = tuple(map(_checked_operand, operands))
        # The new formula takes in those of its operands, as far as one node can hold them.
        for apart in range(len(operands)):
            joined = (*operands[:apart], *map(_own_term, operands[apart:]))
            if step := _formula(Term(operation, joined), _LONGEST_FORMULA):
                return Wire(step)
        step = _formula(Term(operation, operands))
        assert step is not None, "no operation has more operands than a formula has inputs"
        return Wire(step)


def source(name: str = "in") -> Wire:
    """An input of the graph."""
    return Wire(Step("source", name=checked_name(name)))


def checked_name(name: str) -> str:
    if not (isinstance(name, str) and name.replace("_", "a").replace("-", "a").isalnum()):
        raise ValueError(f"a node's name has letters, digits, '_' and inner '-', unlike {name!r}")
    return name


def hint(name: str, known: Iterable[str]) -> str:
    """How to go on after saying that a name is unknown."""
    names = list(known)
    close = difflib.get_close_matches(name, names, 1)
    return f"did you mean '{close[0]}'?" if close else f"it has {', '.join(names) or 'none'}"


def _checked_operand(operand: Any) -> Any:
    if isinstance(operand, Parameter) and isinstance(operand._default, (bool, np.bool_)):
        return operand != 0  # The constants of a formula are numbers.
    if isinstance(operand, Signal) and operand.rate == 0:
        operand = operand.data.squeeze()
    if isinstance(operand, (np.ndarray, np.generic)) and operand.ndim == 0:
        return operand.item()
    if isinstance(operand, Signal) or (
        isinstance(operand, np.ndarray) and operand.size > MOST_BANDS
    ):
        raise TypeError("samples cannot be joined with a wire; give the graph a source for them")
    if operand is None or isinstance(operand, (str, bytes, complex)):
        raise TypeError(f"arithmetic on a wire takes no {type(operand).__name__}")
    return operand


def _own_term(operand: Any) -> Any:
    """The term of the formula that a wire comes from, to merge into another. Else the operand.

    A formula that has been named stays a node, so that it can be tapped.
    """
    if isinstance(operand, Wire) and operand._step.term and not operand._step.name:
        return operand._step.term
    return operand


def _identity(leaf: Any) -> object:
    return (leaf._step, leaf._port) if isinstance(leaf, Wire) else id(leaf)


def _formula(term: Term, longest: float = np.inf) -> Step | None:
    """The `formula` node that computes the term, or None if one node cannot hold it."""
    leaves = {_identity(leaf): leaf for leaf in term.leaves()}
    wires = [leaf for leaf in leaves.values() if isinstance(leaf, Wire)]
    constants = [leaf for leaf in leaves.values() if not isinstance(leaf, Wire)]
    if len(wires) > len(_INPUTS) or len(constants) > len(_CONSTANTS):
        return None
    named_constants = dict(zip(_CONSTANTS, constants, strict=False))
    named = dict(zip(_INPUTS, wires, strict=False)) | named_constants
    names = {_identity(leaf): name for name, leaf in named.items()}
    text = term.text(lambda leaf: names[_identity(leaf)])
    if len(text) > longest:
        return None
    values = {"expr": text} | named_constants | {"kind": "auto"}
    inputs = list(zip(["", *_INPUTS[1:]], wires, strict=False))
    return Step("formula", for_core(values), bindings_in(values), inputs, term=term)
