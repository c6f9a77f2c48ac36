"""Programs for a resistive memory."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from . import _files, _native
from ._calls import StrPath, Watcher, answer, keywords
from ._circuit import Circuit
from ._values import Values, Vectors, from_settings, merged, to_settings, vector_keywords
from ._waveform import Waveform

PROGRAM_EXTENSIONS = ("plim", "xbar", "magic")


@dataclass(frozen=True)
class TraceStep:
    """One instruction of a run. A bit is None while it rests on a cell's unknown first content."""

    line: int
    instruction: str
    operands: list[bool | None]
    """P, Q and Z before it runs, or a NOR's operands and destination."""
    contents: list[bool | None]
    """Afterwards: a crossbar's register or word, or else the cells that it writes."""


class Program:
    """The text of a `.plim`, `.xbar` or `.magic` program. It draws itself as cells against time."""

    def __init__(self, text: str | bytes) -> None:
        self.__setstate__(text.encode() if isinstance(text, str) else text)

    @staticmethod
    def read(path: StrPath) -> "Program":
        """Read a file; errors then name it."""
        native = _native.Program.read(path)
        program = Program(_files.contents(path))
        program._native = native
        return program

    def to_circuit(self, *, overwrite_inputs: bool = False, time_limit: float | None = None) -> Circuit:
        """What it computes, by symbolic execution. A broken rule of the machine raises `RejectedError`."""
        with keywords(locals()) as options:
            return Circuit(self._native.to_circuit(options))

    def simulate(self, values: Mapping[str, int] | None = None, /, **named: int) -> Values:
        """The outputs of one pass. For arrays, simulate `to_circuit()`."""
        return from_settings(answer(self._native.simulate(to_settings(merged(values, named))))["outputs"])

    def trace(self, values: Mapping[str, int] | None = None, /, **named: int) -> list[TraceStep]:
        """Every instruction of one pass."""
        return [TraceStep(**step) for step in json.loads(self._native.trace(to_settings(merged(values, named))))]

    def run(
        self,
        values: Mapping[str, int] | None = None,
        *,
        vectors: Vectors | None = None,
        steps: int | None = None,
        time_limit: float | None = None,
        progress: Watcher = None,
    ) -> Waveform:
        """Make a pass for each step, as `Circuit.run` does."""
        with keywords(locals(), settings=to_settings(values or {}), **vector_keywords(vectors)) as options:
            return Waveform(self._native.run(options))

    def __getstate__(self) -> bytes:
        return self._text

    def __setstate__(self, text: bytes) -> None:
        self._text, self._native = text, _native.Program.parse(text)
        self.kind, self.cells = self._native.shape()

    def __str__(self) -> str:
        return self._text.decode(errors="replace")

    def __repr__(self) -> str:
        return f"<majmap.Program for {self.cells} cells of kind {self.kind}>"

    def _repr_svg_(self) -> str:
        return self._native.svg()
