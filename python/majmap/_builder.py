"""Building a circuit with operators."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn

from . import _native
from ._circuit import Circuit
from ._errors import InputError


@dataclass(frozen=True, repr=False)
class Wire:
    """A signal in a `Builder`. It takes `&`, `|`, `^` and `~`, with other wires or with 0 and 1."""

    _builder: Builder
    _code: int

    def __invert__(self) -> Wire:
        return Wire(self._builder, self._code ^ 1)

    def __and__(self, other: Wire | int) -> Wire:
        return majority(self, other, 0)

    def __or__(self, other: Wire | int) -> Wire:
        return majority(self, other, 1)

    def __xor__(self, other: Wire | int) -> Wire:
        return (self | other) & ~(self & other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __bool__(self) -> NoReturn:
        raise TypeError("a wire has no truth value; use &, | and ~ for `and`, `or` and `not`")

    def __repr__(self) -> str:
        return f"<majmap.Wire {'~' * (self._code % 2)}{self._code // 2}>"


def majority(*operands: Wire | int) -> Wire:
    """The majority of an odd number of wires, 0s and 1s."""
    builder = next((operand._builder for operand in operands if isinstance(operand, Wire)), None)
    if builder is None or len(operands) % 2 == 0:
        raise InputError("a majority takes an odd number of operands, with at least one wire")
    return builder._add([builder._code(operand) for operand in operands])


class Builder:
    """A circuit in the making.

    >>> builder = Builder("vote")
    >>> a, b, c = builder.inputs("a", "b", "c")
    >>> builder.output("y", a & b | ~c)
    >>> builder.finish().stats().size
    2
    """

    def __init__(self, name: str = "top") -> None:
        self.name = name
        self._items: list[str | tuple[str, bool | None] | list[int]] = []
        self._outputs: list[tuple[str, int]] = []
        self._nexts: list[tuple[int, int]] = []

    def _add(self, item: str | tuple[str, bool | None] | list[int]) -> Wire:
        self._items.append(item)
        return Wire(self, 2 * len(self._items))

    def _code(self, wire: Wire | int) -> int:
        if isinstance(wire, Wire) and wire._builder is self:
            return wire._code
        if not isinstance(wire, Wire) and wire in (0, 1):
            return int(wire)
        raise InputError(f"expected a wire of this builder, 0 or 1, but found {wire!r}")

    def input(self, name: str) -> Wire:
        """A new input."""
        return self._add(str(name))

    def inputs(self, *names: str) -> list[Wire]:
        """A new input for each name."""
        return [self.input(name) for name in names]

    def bus(self, name: str, width: int) -> list[Wire]:
        """The new inputs `name[0]`, `name[1]`…, the least significant first."""
        return [self.input(f"{name}[{bit}]") for bit in range(width)]

    def output(self, name: str, wires: Wire | int | Iterable[Wire | int]) -> None:
        """A new output; or a bus of them, the least significant first."""
        if isinstance(wires, Iterable):
            self._outputs += [(f"{name}[{bit}]", self._code(wire)) for bit, wire in enumerate(wires)]
        else:
            self._outputs.append((name, self._code(wires)))

    def latch(self, name: str, start: bool | None = False) -> Wire:
        """A new register on the global clock, which needs `set_next`. A `start` of None is unknown."""
        return self._add((str(name), None if start is None else bool(start)))

    def set_next(self, latch: Wire, next_state: Wire | int) -> None:
        """Give a register its next state."""
        self._nexts.append((self._code(latch), self._code(next_state)))

    def finish(self) -> Circuit:
        """The circuit, without gates that repeat, fold or are unused."""
        return Circuit(_native.Circuit.build(self.name, self._items, self._outputs, self._nexts))
