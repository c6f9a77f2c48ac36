"""Studies: every circuit on every technology."""

import base64
import io
import os
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._calls import Basis, Effort, StrPath, Watcher, answer, keywords
from ._circuit import Circuit, CircuitLike
from ._errors import InputError, warn
from ._mapping import MapGoal
from ._tables import html_table
from ._tech import Tech, TechLike, as_tech, assignments, native_tech

if TYPE_CHECKING:
    import pandas

# The page has the rest.
MAX_SHOWN_PLOTS = 2


class Finding(NamedTuple):
    """An answer in one sentence, and the figures behind it."""

    verdict: str
    detail: str


@dataclass(frozen=True)
class Study:
    """What a study found. It holds its tables and plots, so it can travel without its folder."""

    page: Path
    findings: list[Finding]
    failures: list[str]
    """A line for each circuit and cause on which mapping failed."""
    missing: int
    """How many results have not been made, as in a shard."""
    reused: int
    """How many were stored before, and not made again."""
    document: dict[str, Any] = field(repr=False)
    """What `results.json` holds."""
    tables: list[list[list[str]]] = field(repr=False)
    """The geometric means and the gains, as rows of text that are led by headings and units."""
    plots: dict[str, str] = field(repr=False)
    """SVG, by name, in the order of the page."""
    csv: dict[str, str] = field(repr=False)

    def to_pandas(self, table: Literal["results", "summary"] = "results") -> "pandas.DataFrame":
        """A row for each circuit and technology; or with `summary`, for each technology's means."""
        import pandas

        if table not in self.csv:
            raise InputError(f"a study has the tables {' and '.join(self.csv)}, not `{table}`")
        return pandas.read_csv(
            io.StringIO(self.csv[table]), dtype={"circuit": str}, keep_default_na=False, na_values=[""]
        )

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(verdict)}</b> {escape(detail)}</p>" for verdict, detail in self.findings]
        parts += [html_table(table[:2], table[2:]) for table in self.tables]
        for name, svg in list(self.plots.items())[:MAX_SHOWN_PLOTS]:
            data = base64.b64encode(svg.encode()).decode()
            parts.append(f'<img alt="{escape(name)}" style="max-width:100%" src="data:image/svg+xml;base64,{data}">')
        return "".join(parts) + f"<p>The whole report: <code>{escape(str(self.page))}</code></p>"


def study(page: Path, document: str) -> Study:
    report, folder = answer(document), page.parent
    warn(report["failures"])
    html = page.read_text("utf-8")
    plots = sorted(folder.glob("plots/*.svg"), key=lambda path: html.find(path.name) % (len(html) + 1))
    return Study(
        page=page,
        findings=[Finding(*finding) for finding in report.pop("findings")],
        plots={path.stem: path.read_text("utf-8") for path in plots},
        csv={name: (folder / f"{name}.csv").read_text("utf-8") for name in ("results", "summary")},
        **report,
    )


def as_path(item: CircuitLike | TechLike, folder: Path) -> str:
    """A study is made from files, so what is only in memory is written into `folder`."""
    if isinstance(item, str | os.PathLike):
        return os.fspath(item)
    folder.mkdir()
    if isinstance(item, Circuit):
        path = folder / ((re.sub(r"[^\w-]", "_", item.name)[:100] or "top") + ".majmap")
        path.write_bytes(item._native.snapshot())
    else:
        tech = as_tech(item)
        path = folder / f"{tech.name}.toml"
        path.write_text(tech.to_toml(), "utf-8")
    return str(path)


def compare(
    circuits: CircuitLike | Iterable[CircuitLike],
    *,
    out: StrPath,
    tech: TechLike | Sequence[TechLike] = (),
    set: Mapping[str, object] | None = None,
    sweep: Mapping[str, Iterable[object]] | None = None,
    grid: bool = False,
    vary: Mapping[str, tuple[float, float]] | None = None,
    seeds: int = 1,
    pareto: bool = False,
    ladder: bool | None = None,
    figures: Sequence[str] = (),
    goal: MapGoal | None = None,
    effort: Effort = "default",
    basis: Basis | None = None,
    no_opt: bool = False,
    sequential: bool = False,
    max_delay: float | None = None,
    arrivals: Mapping[str, float] | None = None,
    overwrite_inputs: bool = False,
    max_cells: int | None = None,
    wear_levelling: bool = False,
    shard: str | None = None,
    emit: Sequence[str] | None = None,
    force: bool = False,
    cells: TechLike | None = None,
    undriven: Literal["refuse", "zero"] = "refuse",
    seed: int = 0,
    threads: int | None = None,
    progress: Watcher = None,
) -> Study:
    """Map circuits, files or folders to every technology, and write the report into `out`.

    Results that the folder already holds are not made again. The keys of `set`, `sweep` and `vary` begin with a
    library's name, as in `swd.output.energy`. `shard="2/8"` makes one part, for `merge_studies`.
    """
    given = dict(locals())
    sources = [circuits] if isinstance(circuits, Circuit | str | os.PathLike) else list(circuits)
    libraries: Sequence[TechLike]
    if isinstance(tech, str):
        libraries = tech.split(",")
    else:
        libraries = [tech] if isinstance(tech, Tech | os.PathLike | Mapping) else tech
    defaults = compare.__kwdefaults__ or {}
    unusual = {name: value for name, value in given.items() if name in defaults and value is not defaults[name]}
    shown = [f"{name}={value!r}" for name, value in unusual.items() if name not in ("threads", "progress", "shard")]
    with tempfile.TemporaryDirectory() as scratch:
        paths = [as_path(item, Path(scratch, str(place))) for place, item in enumerate([*sources, *libraries])]
        with keywords(
            given,
            tech=paths[len(sources) :],
            set=assignments(set),
            sweep=[f"{key}={','.join(str(value) for value in values)}" for key, values in (sweep or {}).items()],
            vary=[f"{key}={low}..{high}" for key, (low, high) in (vary or {}).items()],
            cells=native_tech(cells),
            command=f"majmap.compare({', '.join([repr(sources), f'out={os.fspath(out)!r}', *shown])})",
        ) as options:
            return study(*_native.compare(paths[: len(sources)], out, options))


def merge_studies(folders: Sequence[StrPath], *, out: StrPath, force: bool = False) -> Study:
    """Join the folders of `compare`, such as its shards, in `out`, and write the report again."""
    return study(*_native.merge_studies(folders, out, force))
