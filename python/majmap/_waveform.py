"""A run of many steps."""

from typing import TYPE_CHECKING, Any

from . import _native
from ._calls import Stop, answer
from ._files import Files
from ._values import Values, from_settings

if TYPE_CHECKING:
    import pandas


class Waveform(Files):
    """The signals of a run, as `.svg` or `.vcd` too. `inputs`, `registers` and `outputs` have a dict for each step."""

    def __init__(self, native: _native.Waveform) -> None:
        super().__init__(["svg", "vcd"], native.render)
        self._run = answer(native.document())

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_run": self._run}

    def _steps(self, part: str) -> list[Values]:
        return [from_settings(step) for step in self._run[part]]

    @property
    def inputs(self) -> list[Values]:
        """The inputs in each step, without the clocks."""
        return self._steps("inputs")

    @property
    def registers(self) -> list[Values]:
        """The registers as each step begins."""
        return self._steps("registers")

    @property
    def outputs(self) -> list[Values]:
        """The outputs in each step."""
        return self._steps("outputs")

    @property
    def state(self) -> Values:
        """The registers after the last step."""
        return from_settings(self._run["state"])

    @property
    def outputs_after(self) -> Values:
        """What the outputs show then, under the last inputs."""
        return from_settings(self._run["outputs_after"])

    @property
    def stop(self) -> Stop:
        """`finished` if all steps were taken."""
        stop: Stop = self._run["stop"]
        return stop

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each step."""
        import pandas

        return pandas.DataFrame(
            [{**a, **b, **c} for a, b, c in zip(self.inputs, self.registers, self.outputs, strict=True)]
        )

    def __repr__(self) -> str:
        return f"<majmap.Waveform of {len(self._run['outputs'])} steps>"
