"""QCA layouts, and the engines that simulate them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from . import _files, _native
from ._calls import Stop, StrPath, Watcher, answer, keywords
from ._circuit import Circuit, announced
from ._errors import InputError
from ._tech import Tech, TechLike, as_tech, native_tech
from ._values import Values, Vectors, from_settings, to_settings, vector_keywords

Engine: TypeAlias = Literal["bistable", "coherence"]


@dataclass(frozen=True)
class LayoutStats:
    """The size and speed of a layout. `area` is that of the cells' bounding box, in square micrometres."""

    name: str
    cells: int | None
    area: float | None
    layers: int | None
    inputs: int
    outputs: int
    latency_cycles: float | None
    hold_cycles: int | None
    interval_cycles: int | None
    width_tiles: int | None = None
    height_tiles: int | None = None
    clock: str | None = None


@dataclass(frozen=True)
class LayoutReading:
    """What a layout gave on one vector. `polarization` has each output cell, from -1 to 1."""

    inputs: Values
    outputs: Values
    polarization: dict[str, float]


@dataclass(frozen=True)
class LayoutRun:
    """A simulation. What was not asked for is None, and temperatures are in kelvin."""

    readings: list[LayoutReading]
    hold_cycles: int
    interval_cycles: int | None
    temperature: float | None
    max_temperature: float | None
    energy_mev: float | None
    """The mean dissipation in a cycle."""
    tolerated: float | None
    """The share of single defects under which every output keeps its value."""
    stop: Stop
    waveform_svg: str | None = field(repr=False)
    heat_svg: str | None = field(repr=False)
    defects_svg: str | None = field(repr=False)

    def _repr_svg_(self) -> str | None:
        return self.waveform_svg or self.heat_svg or self.defects_svg


class Layout:
    """The text of a QCADesigner (`.qca`) or fiction (`.fgl`) layout, under the physics of `tech`; by default `qca`."""

    def __init__(self, text: str | bytes, *, tech: TechLike | None = None) -> None:
        self.__setstate__((text.encode() if isinstance(text, str) else text, None if tech is None else as_tech(tech)))

    @staticmethod
    def read(path: StrPath, *, tech: TechLike | None = None) -> "Layout":
        """Read a file; errors then name it."""
        native = _native.Layout.read(path)
        layout = Layout(_files.contents(path), tech=tech)
        layout._native = native
        return layout

    def stats(self) -> LayoutStats:
        """Count the cells and ports, and time the layout."""
        return LayoutStats(**answer(self._native.stats({"tech": native_tech(self.tech)})))

    def to_circuit(self, *, engine: Engine | None = None, temperature: float | None = None) -> Circuit:
        """What it computes: read from its tiles if it has them, or else simulated."""
        with keywords(locals(), tech=native_tech(self.tech)) as options:
            return announced(self._native.to_circuit(options))

    def simulate(
        self,
        values: Mapping[str, int] | None = None,
        *,
        vectors: Vectors | None = None,
        cycles: int | None = None,
        engine: Engine | None = None,
        temperature: float | None = None,
        energy: bool = False,
        defects: Literal["missing", "displaced"] | None = None,
        displacement: float | None = None,
        max_temperature: bool = False,
        waveform: bool = False,
        seed: int = 0,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Watcher = None,
    ) -> LayoutRun:
        """Run the cells on `values` or `vectors`; with neither, on all vectors, or 256 seeded ones above 8 inputs.

        A `temperature` chooses the coherence-vector engine. Each vector stands for `cycles`, by default long enough.
        """
        with keywords(locals(), tech=native_tech(self.tech), **vector_keywords(vectors)) as options:
            options["all"] = not values and vectors is None
            run = answer(self._native.simulate(to_settings(values or {}), options))
        readings = [
            LayoutReading(from_settings(row["inputs"]), from_settings(row["outputs"]), row["polarization"])
            for row in run.pop("readings")
        ]
        return LayoutRun(readings, **run)

    def render(self, extension: str, *, layers: bool = False, colours: str | None = None) -> str:
        """The text of its `svg` or `qca` file. With `layers`, a picture has them side by side."""
        if extension not in ("svg", "qca"):
            raise InputError("a layout is written as .svg or .qca; for its function, see `to_circuit`")
        with keywords(locals(), tech=native_tech(self.tech)) as options:
            return _files.text(self._native.render(extension, options))

    def write(self, *paths: StrPath) -> None:
        """Write each path in the format of its extension, all or none."""
        _files.write(paths, self.render)

    def __getstate__(self) -> tuple[bytes, Tech | None]:
        return self._text, self.tech

    def __setstate__(self, state: tuple[bytes, Tech | None]) -> None:
        self._text, self.tech = state
        self._native = _native.Layout.parse(self._text)

    def __repr__(self) -> str:
        stats = self.stats()
        return f"<majmap.Layout {stats.name}: {stats.cells} cells, {stats.inputs} inputs, {stats.outputs} outputs>"

    def _repr_svg_(self) -> str:
        return self.render("svg")
