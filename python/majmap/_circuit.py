"""Circuits: reading, counting, walking, writing and simulating them."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from . import _native
from ._calls import StrPath, Watcher, answer, keywords
from ._errors import warn
from ._tech import TechLike, native_tech
from ._values import Vectors, from_settings, merged, to_settings, vector_keywords
from ._waveform import Waveform

# A larger schematic is unreadable, and slows a notebook down.
MAX_DRAWN_NODES = 400


@dataclass(frozen=True)
class Stats:
    """`size` counts majority gates, AND and OR among them, and `depth` those on the longest path."""

    name: str
    inputs: int
    outputs: int
    latches: int
    size: int
    depth: int
    inverters: int
    activity: float
    activity_exact: bool


class Signal(NamedTuple):
    """A node or its complement. Node 0 is the constant 0; then come the inputs, the latches and the gates."""

    node: int
    is_complemented: bool


class Gate(NamedTuple):
    """The majority of an odd number of earlier nodes. AND and OR have a constant among them."""

    node: int
    fanins: tuple[Signal, ...]


def signals(codes: list[int]) -> tuple[Signal, ...]:
    return tuple(Signal(code // 2, code % 2 == 1) for code in codes)


class Circuit:
    """Named ports, latches, and the majority logic between them. Get one from `read`, `parse` or a `Builder`."""

    def __init__(self, native: _native.Circuit) -> None:
        self._native = native
        self.name, self.inputs, self.outputs, self.latches = native.names()

    def stats(self, *, probabilities: Mapping[str, float] | None = None) -> Stats:
        """Its figures, given how often each input or bus is 1; by default, half of the time."""
        with keywords(locals()) as options:
            return Stats(**json.loads(self._native.stats(options)))

    def gates(self) -> Iterator[Gate]:
        """Every gate, each after its fanins."""
        return (Gate(node, signals(fanins)) for node, fanins in self._native.gates())

    def output_signals(self) -> tuple[Signal, ...]:
        """What drives each output, and then the next state of each latch."""
        return signals(self._native.output_wires())

    def render(self, format: str) -> bytes:
        """The contents of a `blif`, `aig`, `aag`, `v`, `dot` or `svg` file."""
        data, warnings = self._native.render(format)
        warn(warnings)
        return data

    def write(self, *paths: StrPath) -> None:
        """Write each path in the format of its extension, all or none."""
        warn(self._native.write(paths))

    def simulate(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> dict[str, Any]:
        """The outputs, and `NAME_next` for each latch, given inputs, buses and latches by name.

        Ints give ints. Arrays or lists, which are broadcast together, give NumPy arrays: one pattern an element.
        """
        given = merged(values, named)
        if any(isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) for value in given.values()):
            from . import _arrays

            return _arrays.simulate(self._native, given)
        return from_settings(answer(self._native.simulate(to_settings(given)))["outputs"])

    def run(
        self,
        values: Mapping[str, int] | None = None,
        *,
        vectors: Vectors | None = None,
        steps: int | None = None,
        time_limit: float | None = None,
        progress: Watcher = None,
    ) -> Waveform:
        """Take a step for each of `vectors` (a CSV file, dicts or a DataFrame), or so many `steps`.

        `values` holds inputs still, and sets the start of registers.
        """
        with keywords(locals(), settings=to_settings(values or {}), **vector_keywords(vectors)) as options:
            return Waveform(self._native.run(options))

    def __getstate__(self) -> bytes:
        return self._native.snapshot()

    def __setstate__(self, snapshot: bytes) -> None:
        Circuit.__init__(self, _native.Circuit.from_snapshot(snapshot))

    def __repr__(self) -> str:
        stats = self.stats()
        latches = f", {stats.latches} latches" if stats.latches else ""
        ports = f"{stats.inputs} inputs, {stats.outputs} outputs{latches}"
        return f"<majmap.Circuit {self.name}: {ports}, {stats.size} gates in {stats.depth} levels>"

    def _repr_svg_(self) -> str | None:
        nodes = self.stats().size + len(self.inputs) + len(self.outputs)
        return self._native.render("svg")[0].decode() if nodes <= MAX_DRAWN_NODES else None


def announced(native: _native.Circuit, origin: StrPath | None = None) -> Circuit:
    """The circuit, once its reader's warnings are issued."""
    warn(f"{origin}: {warning}" if origin else warning for warning in native.warnings())
    return Circuit(native)


def read(
    source: StrPath,
    *,
    format: str | None = None,
    cells: TechLike | None = None,
    undriven: Literal["refuse", "zero"] = "refuse",
) -> Circuit:
    """Read a file, or an inline form such as `tt:E8`, `expr:M(a,b,!c)` or `gen:adder:8`.

    `cells` is the library whose cells a netlist names. With `undriven="zero"`, nets that nothing drives are 0.
    """
    with keywords(locals(), cells=native_tech(cells)) as options:
        return announced(_native.Circuit.read(source, options), source)


def parse(
    data: str | bytes, format: str, *, cells: TechLike | None = None, undriven: Literal["refuse", "zero"] = "refuse"
) -> Circuit:
    """Read the contents of a file in a `format` such as `blif` or `v`. The options are those of `read`."""
    with keywords(locals(), cells=native_tech(cells)) as options:
        return announced(_native.Circuit.parse(data.encode() if isinstance(data, str) else data, format, options))


CircuitLike: TypeAlias = Circuit | StrPath


def native_circuit(circuit: CircuitLike) -> _native.Circuit:
    return (circuit if isinstance(circuit, Circuit) else read(circuit))._native
