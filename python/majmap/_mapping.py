"""Mapping to a technology."""

import collections.abc
import json
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._calls import Basis, Effort, Verdict, Watcher, keywords
from ._circuit import CircuitLike, native_circuit
from ._errors import InputError
from ._files import Files
from ._layout import Layout
from ._program import PROGRAM_EXTENSIONS, Program
from ._tables import html_table
from ._tech import Tech, TechLike, as_tech

if TYPE_CHECKING:
    import pandas

MapGoal: TypeAlias = Literal["area", "delay", "area-delay", "energy", "adp", "cells", "crossings"]
COSTS = ("area", "delay", "energy", "power", "adp")


class Mapping(Files):
    """A circuit mapped to a technology. A figure that the library can't give is None."""

    tech: str
    kind: str
    goal: MapGoal
    verdict: Verdict
    area: float | None
    delay: float | None
    """With registers, the shortest clock period."""
    energy: float | None
    """All that is spent from one operation to the next."""
    power: float | None
    adp: float | None
    """Area × delay × power."""
    throughput_mops: float | None
    registers: int | None
    """How many were built; None if they were cut."""
    units: dict[str, str | None]
    devices: dict[str, int]
    figures: dict[str, Any]
    """Those that only this kind of library has, such as `tiles` or `instructions`."""
    checks: list[str]
    """A line for each check that ran."""
    notes: list[str]
    """What a reader of the figures should know."""
    time_limit_hit: bool
    seconds: float

    def __init__(self, native: _native.Mapping, library: Tech) -> None:
        super().__init__(library.extensions, native.render)
        self._describe(*native.documents(), library)

    def _describe(self, document: str, figures: str, library: Tech) -> None:
        self._documents, self._library = (document, figures), library
        known = {**json.loads(document), "figures": json.loads(figures)}
        vars(self).update({name: known.get(name) for name in Mapping.__annotations__})

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_documents": self._documents, "_library": self._library}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._describe(*self._documents, self._library)

    def to_dict(self) -> dict[str, Any]:
        """The document that `majmap map --json` prints."""
        return dict(json.loads(self._documents[0]))

    def program(self) -> Program:
        """The program of an in-memory machine, read back from its text."""
        if self.extensions[0] not in PROGRAM_EXTENSIONS:
            raise InputError(f"`{self.tech}` gives no program")
        return Program(self.render(self.extensions[0]))

    def layout(self) -> Layout:
        """The cells of a QCA layout, read back from their file."""
        return Layout(self.render("qca"), tech=self._library)

    def _costs(self) -> dict[str, str]:
        return {key: f"{value:.4g} {self.units[key]}" for key in COSTS if (value := getattr(self, key)) is not None}

    def __repr__(self) -> str:
        counts = [f"{self.figures[key]} {key}" for key in ("instructions", "tiles", "cells") if self.figures.get(key)]
        costs = [f"{key} {text}" for key, text in self._costs().items()]
        return f"<majmap.Mapping to {self.tech}: {', '.join([*counts, *costs, self.verdict])}>"


def map(
    circuit: CircuitLike,
    tech: TechLike,
    *,
    set: collections.abc.Mapping[str, object] | None = None,
    goal: MapGoal | None = None,
    effort: Effort = "default",
    basis: Basis = "maj",
    no_opt: bool = False,
    sequential: bool = False,
    max_delay: float | None = None,
    arrivals: collections.abc.Mapping[str, float] | None = None,
    probabilities: collections.abc.Mapping[str, float] | None = None,
    overwrite_inputs: bool = False,
    max_cells: int | None = None,
    wear_levelling: bool = False,
    blocks: bool = False,
    crossings: Literal["multilayer", "coplanar", "none"] | None = None,
    pins: collections.abc.Mapping[str, Literal["north", "east", "south", "west"]] | None = None,
    full_rate: bool = False,
    layers: bool = False,
    colours: str | None = None,
    no_verify: bool = False,
    audit: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Watcher = None,
) -> Mapping:
    """Optimise for a technology, map, check the result, and cost it.

    `tech` is a library's name, a file, a dict or a `Tech`, and `set` overrides its values.
    `max_delay` and `arrivals` are in the library's unit. A bound that is not met raises `UnmetError`.
    From `overwrite_inputs` to `blocks` the options are for RRAM, and from `crossings` to `colours` for QCA.
    """
    with keywords(locals()) as options:
        library = as_tech(tech).with_overrides(set or {})
        if library.extensions[0] not in PROGRAM_EXTENSIONS:
            for name in ("overwrite_inputs", "max_cells", "wear_levelling", "blocks"):
                if options[name]:
                    raise InputError(f"option `{name}` needs an RRAM library")
        return Mapping(_native.map(native_circuit(circuit), library._native, options), library)


class Front(tuple[Mapping, ...]):
    """Mappings by rising delay and falling area."""

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each point."""
        import pandas

        return pandas.DataFrame([{key: getattr(point, key) for key in (*COSTS, "verdict")} for point in self])

    def _repr_html_(self) -> str:
        rows = [{**point._costs(), "verdict": point.verdict} for point in self]
        return html_table([list(row) for row in rows[:1]], [list(row.values()) for row in rows])


def pareto(
    circuit: CircuitLike,
    tech: TechLike,
    *,
    set: collections.abc.Mapping[str, object] | None = None,
    effort: Effort = "default",
    basis: Basis = "maj",
    no_opt: bool = False,
    sequential: bool = False,
    max_delay: float | None = None,
    arrivals: collections.abc.Mapping[str, float] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Watcher = None,
) -> Front:
    """Every trade of area against delay that is found, under a majority or cell library. Options are as for `map`."""
    with keywords(locals()) as options:
        library = as_tech(tech).with_overrides(set or {})
        return Front(
            Mapping(point, library) for point in _native.pareto(native_circuit(circuit), library._native, options)
        )
