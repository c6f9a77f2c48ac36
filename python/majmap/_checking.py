"""Proofs: equivalence and satisfiability."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from . import _native
from ._calls import Stop, Verdict, Watcher, answer, keywords
from ._circuit import Circuit, CircuitLike, announced, native_circuit, read
from ._layout import Engine, Layout
from ._program import PROGRAM_EXTENSIONS, Program
from ._tech import native_tech
from ._values import Values, from_settings

Checkable: TypeAlias = CircuitLike | Program | Layout


@dataclass(frozen=True)
class Equivalence:
    """The outcome of `check`; true only if the two are `equivalent`."""

    verdict: Verdict
    counterexample: Values | None
    """Inputs on which `output` differs."""
    output: str | None
    reason: str | None
    """Why they differ, if no input shows it."""
    simulation: str | None
    """How a layout was simulated, if its function could not be read from its tiles."""
    stop: Stop

    def __bool__(self) -> bool:
        return self.verdict == "equivalent"


def opened(side: Checkable) -> Circuit | Program | Layout:
    if not isinstance(side, str | os.PathLike):
        return side
    suffix = Path(os.fspath(side).lower().removesuffix(".gz")).suffix
    if suffix[1:] in PROGRAM_EXTENSIONS:
        return Program.read(side)
    return Layout.read(side) if suffix in (".qca", ".fgl") else read(side)


def as_run_by(program: _native.Circuit, circuit: _native.Circuit) -> _native.Circuit:
    """`circuit` in the form that `program` has: with registers in a loop, or cut at them."""
    if not Circuit(program).latches:
        return circuit.without_latches()
    return announced(circuit.without_clocks())._native


def check(
    a: Checkable,
    b: Checkable,
    *,
    by_position: bool = False,
    overwrite_inputs: bool = False,
    audit: bool = False,
    conflicts: int | None = None,
    engine: Engine | None = None,
    temperature: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Watcher = None,
) -> Equivalence:
    """Prove two circuits, programs or layouts equal, or show where they differ.

    Ports are paired by name unless `by_position`. `engine` and `temperature` have a layout simulated.
    """
    with keywords(locals()) as options:

        def logic(side: Circuit | Program | Layout) -> _native.Circuit:
            return side._native if isinstance(side, Circuit) else side._native.to_circuit(options)

        first, second = sorted([opened(a), opened(b)], key=lambda side: not isinstance(side, Layout))
        if isinstance(first, Layout):
            outcome = answer(first._native.check(logic(second), {**options, "tech": native_tech(first.tech)}))
        else:
            left, right = logic(first), logic(second)
            right = as_run_by(left, right) if isinstance(first, Program) else right
            left = as_run_by(right, left) if isinstance(second, Program) else left
            outcome = answer(_native.check(left, right, options))
    example = outcome.pop("counterexample")
    return Equivalence(counterexample=None if example is None else from_settings(example), **outcome)


@dataclass(frozen=True)
class Satisfiability:
    """The outcome of `sat`. `satisfiable` is None if a limit ran out."""

    satisfiable: bool | None
    assignment: Values | None
    stop: Stop


def sat(
    circuit: CircuitLike, *, conflicts: int | None = None, time_limit: float | None = None, progress: Watcher = None
) -> Satisfiability:
    """Find an input that makes every output 1."""
    with keywords(locals()) as options:
        found = answer(_native.sat(native_circuit(circuit), options))
    assignment = found.pop("assignment")
    return Satisfiability(assignment=None if assignment is None else from_settings(assignment), **found)
