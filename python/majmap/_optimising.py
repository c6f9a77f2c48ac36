"""Optimisation and exact synthesis."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._calls import Basis, Effort, Stop, Verdict, Watcher, answer, keywords
from ._circuit import Circuit, CircuitLike, native_circuit
from ._tech import TechLike, native_tech


@dataclass(frozen=True)
class Optimised:
    """The best circuit found. The `verdict` says whether it was proved equal to its source."""

    circuit: Circuit
    verdict: Verdict
    stop: Stop
    seconds: float

    def _repr_svg_(self) -> str | None:
        return self.circuit._repr_svg_()


def optimise(
    circuit: CircuitLike,
    *,
    goal: Literal["size", "depth", "inverters", "activity"] = "size",
    tech: TechLike | None = None,
    script: str | None = None,
    effort: Effort = "default",
    basis: Basis = "maj",
    fanin: Literal[3, 5, 7] = 3,
    max_depth: int | None = None,
    arrivals: Mapping[str, int] | None = None,
    probabilities: Mapping[str, float] | None = None,
    no_verify: bool = False,
    audit: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Watcher = None,
) -> Optimised:
    """Optimise for a `goal`, for the costs of `tech`, or by a `script` of passes, and prove the result.

    `arrivals` (in levels) and `probabilities` go by the names of inputs and buses.
    """
    with keywords(locals(), tech=native_tech(tech)) as options:
        native, document = _native.optimise(native_circuit(circuit), options)
    return Optimised(Circuit(native), **answer(document))


@dataclass(frozen=True)
class Exact:
    """The best network found. `proved` names the measures that are proved least, in their order of priority."""

    circuit: Circuit
    size: int
    depth: int
    inverters: int
    literals: int
    expression: str
    proved: list[str]
    lower_bound: list[str | int] | None
    """The first measure that is not proved, and what it is at least."""
    time_limit_hit: bool

    def _repr_svg_(self) -> str | None:
        return self.circuit._repr_svg_()


def exact(
    circuit: CircuitLike,
    *,
    fanin: Literal[3, 5] = 3,
    priority: Literal["size", "depth"] | None = None,
    engine: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Watcher = None,
) -> Exact:
    """Find a provably best network for a small function. Options left at None are as for `majmap exact`."""
    with keywords(locals()) as options:
        native, document = _native.exact(native_circuit(circuit), options)
    return Exact(Circuit(native), **answer(document))
