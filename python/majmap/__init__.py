"""Majority-inverter graph optimisation, and checked mapping to spin waves, QCA, RRAM and CMOS.

>>> import majmap
>>> majmap.optimise(majmap.read("gen:full-adder")).circuit.stats().size
3

Options have the names and the defaults of the command line's, with `_` for `-`.
Long calls release the GIL, and stop on Ctrl-C. They also take `threads`, on which no result depends, and
`progress`: True or False to show a line on standard error or not, or a function of a `Progress`.
"""

from . import _native
from ._builder import Builder, Wire, majority
from ._calls import Progress
from ._checking import Equivalence, Satisfiability, check, sat
from ._circuit import Circuit, Gate, Signal, Stats, parse, read
from ._errors import Error, InputError, MajmapWarning, RejectedError, UnmetError
from ._layout import Layout, LayoutReading, LayoutRun, LayoutStats
from ._mapping import Front, Mapping, map, pareto
from ._optimising import Exact, Optimised, exact, optimise
from ._program import Program, TraceStep
from ._study import Finding, Study, compare, merge_studies
from ._tech import Tech
from ._waveform import Waveform

__version__: str = _native.version()

__all__ = [
    "Builder", "Circuit", "Equivalence", "Error", "Exact", "Finding", "Front", "Gate", "InputError", "Layout",
    "LayoutReading", "LayoutRun", "LayoutStats", "MajmapWarning", "Mapping", "Optimised", "Program", "Progress",
    "RejectedError", "Satisfiability", "Signal", "Stats", "Study", "Tech", "TraceStep", "UnmetError", "Waveform",
    "Wire", "check", "compare", "exact", "majority", "map", "merge_studies", "optimise", "pareto", "parse", "read",
    "sat",
]  # fmt: skip

# Pickles and tracebacks name the public path, so the private modules are free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
