"""Python's operators and NumPy's functions, in the grammar of `formula`."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar

import numpy as np

if TYPE_CHECKING:
    from typing_extensions import Self

Operation = Callable[..., Any]
Operand = TypeVar("Operand")

# How tightly a piece of text binds. One that is looser than its place needs is put in brackets.
_COMPARISON, _SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(6)


def _function(name: str, count: int = 1) -> tuple[str, int, tuple[int, ...]]:
    return f"{name}({', '.join(['{}'] * count)})", _ATOM, (_COMPARISON,) * count


_COMPARISONS: dict[Operation, str] = {
    np.less: "<",
    np.less_equal: "<=",
    np.greater: ">",
    np.greater_equal: ">=",
    np.equal: "==",
    np.not_equal: "!=",
}

# Each operation's text, how tightly that binds, and how tightly each operand must.
_FORMS: dict[Operation, tuple[str, int, tuple[int, ...]]] = {
    np.add: ("{} + {}", _SUM, (_SUM, _PRODUCT)),
    np.subtract: ("{} - {}", _SUM, (_SUM, _PRODUCT)),
    np.multiply: ("{} * {}", _PRODUCT, (_PRODUCT, _SIGNED)),
    np.divide: ("{} / {}", _PRODUCT, (_PRODUCT, _SIGNED)),
    np.floor_divide: ("floor({} / {})", _ATOM, (_PRODUCT, _SIGNED)),
    np.negative: ("-{}", _SIGNED, (_POWER,)),
    np.power: ("{}^{}", _POWER, (_ATOM, _SIGNED)),
    np.square: ("{}^2", _POWER, (_ATOM,)),
    np.log2: ("log({}) / log(2)", _PRODUCT, (_COMPARISON,)),
    np.logical_and: ("({} != 0) * ({} != 0)", _PRODUCT, (_SUM, _SUM)),
    np.logical_or: ("max({} != 0, {} != 0)", _ATOM, (_SUM, _SUM)),
    np.logical_not: ("{} == 0", _COMPARISON, (_SUM,)),
    np.absolute: _function("abs"),
    np.minimum: _function("min", 2),
    np.maximum: _function("max", 2),
    np.remainder: _function("mod", 2),
    np.clip: _function("clamp", 3),
    np.where: _function("if", 3),
    **{f: _function(f.__name__) for f in (np.sqrt, np.exp, np.log, np.log10, np.log1p)},
    **{f: _function(f.__name__) for f in (np.tanh, np.sin, np.cos, np.floor, np.sign)},
    **{f: (f"{{}} {sign} {{}}", _COMPARISON, (_SUM, _SUM)) for f, sign in _COMPARISONS.items()},
}


@dataclass(frozen=True, eq=False)
class Term:
    """An operation on numbers, on other terms, and on anything else, which is called a leaf."""

    operation: Operation
    operands: tuple[Any, ...]

    def leaves(self) -> Iterator[Any]:
        """From left to right."""
        for operand in self.operands:
            if isinstance(operand, Term):
                yield from operand.leaves()
            elif not isinstance(operand, numbers.Real):
                yield operand

    def text(self, name_of: Callable[[Any], str]) -> str:
        """`name_of` gives that of a leaf."""
        form, _, needs = _FORMS[self.operation]
        parts = []
        for operand, need in zip(self.operands, needs, strict=True):
            if isinstance(operand, Term):
                text, binding = operand.text(name_of), _FORMS[operand.operation][1]
            elif isinstance(operand, numbers.Real):
                text = _number_text(float(operand))
                binding = _SIGNED if text.startswith("-") else _ATOM
            else:
                text, binding = name_of(operand), _ATOM
            parts.append(text if binding >= need else f"({text})")
        return form.format(*parts)


def _number_text(number: float) -> str:
    if not math.isfinite(number):
        raise ValueError(f"a number in a formula must be finite, not {number}")
    return repr(number).removesuffix(".0")


class Arithmetic(Generic[Operand]):
    """Stands for values that exist only once a graph runs, and records what is done with them."""

    _noun: str
    __pandas_priority__ = 5000  # Above a table's, so that pandas leaves arithmetic to this.

    def _apply(self, operation: Operation, *operands: Any) -> Self:
        """NotImplemented leaves it to another of the operands."""
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Self:
        if method != "__call__" or options or ufunc not in _FORMS:
            self._refuse(f"numpy.{ufunc.__name__}" if not options else f"{', '.join(options)}=")
        # NumPy's scalars arrive as arrays when they are compared.
        plain = [x.item() if isinstance(x, np.ndarray) and x.ndim == 0 else x for x in operands]
        return self._apply(ufunc, *plain)

    def __array_function__(
        self, function: Operation, types: object, operands: tuple[Any, ...], options: dict[str, Any]
    ) -> Self:
        if function not in _FORMS or options or len(operands) != 3:
            self._refuse(f"numpy.{function.__name__}")
        if function is np.clip and operands[1] is None:
            return self._apply(np.minimum, operands[0], operands[2])
        if function is np.clip and operands[2] is None:
            return self._apply(np.maximum, operands[0], operands[1])
        return self._apply(function, *operands)

    def _refuse(self, what: str) -> NoReturn:
        raise TypeError(
            f"{what} does not work on a {self._noun}, which has no values until its graph runs; "
            "use a node, or a function of your own with @earflow.node"
        )

    def __array__(self, dtype: object = None, copy: object = None) -> NoReturn:
        self._refuse("making an array")

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"a {self._noun} is neither true nor false; choose with numpy.where(test, a, b), "
            "limit with numpy.maximum, and join tests with & and |"
        )

    def __add__(self, other: Operand) -> Self:
        return self._apply(np.add, self, other)

    def __radd__(self, other: Operand) -> Self:
        return self._apply(np.add, other, self)

    def __sub__(self, other: Operand) -> Self:
        return self._apply(np.subtract, self, other)

    def __rsub__(self, other: Operand) -> Self:
        return self._apply(np.subtract, other, self)

    def __mul__(self, other: Operand) -> Self:
        return self._apply(np.multiply, self, other)

    def __rmul__(self, other: Operand) -> Self:
        return self._apply(np.multiply, other, self)

    def __truediv__(self, other: Operand) -> Self:
        return self._apply(np.divide, self, other)

    def __rtruediv__(self, other: Operand) -> Self:
        return self._apply(np.divide, other, self)

    def __floordiv__(self, other: Operand) -> Self:
        return self._apply(np.floor_divide, self, other)

    def __rfloordiv__(self, other: Operand) -> Self:
        return self._apply(np.floor_divide, other, self)

    def __mod__(self, other: Operand) -> Self:
        return self._apply(np.remainder, self, other)

    def __rmod__(self, other: Operand) -> Self:
        return self._apply(np.remainder, other, self)

    def __pow__(self, other: Operand) -> Self:
        return self._apply(np.power, self, other)

    def __rpow__(self, other: Operand) -> Self:
        return self._apply(np.power, other, self)

    def __lt__(self, other: Operand) -> Self:
        return self._apply(np.less, self, other)

    def __le__(self, other: Operand) -> Self:
        return self._apply(np.less_equal, self, other)

    def __gt__(self, other: Operand) -> Self:
        return self._apply(np.greater, self, other)

    def __ge__(self, other: Operand) -> Self:
        return self._apply(np.greater_equal, self, other)

    def __and__(self, other: Operand) -> Self:
        return self._apply(np.logical_and, self, other)

    def __or__(self, other: Operand) -> Self:
        return self._apply(np.logical_or, self, other)

    def __eq__(self, other: Operand) -> Self:  # type: ignore[override]
        return self._apply(np.equal, self, other)

    def __ne__(self, other: Operand) -> Self:  # type: ignore[override]
        return self._apply(np.not_equal, self, other)

    def __neg__(self) -> Self:
        return self._apply(np.negative, self)

    def __abs__(self) -> Self:
        return self._apply(np.absolute, self)

    def __invert__(self) -> Self:
        return self._apply(np.logical_not, self)

    __hash__ = object.__hash__
