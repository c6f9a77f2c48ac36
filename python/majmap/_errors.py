"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Error(Exception):
    """A failure. `file` and `line` say where the fault lies, if it lies in a file."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class InputError(Error, ValueError):
    """A file, a name or an option is wrong, or past a stated limit."""


class UnmetError(Error):
    """No result was found within a bound, such as `max_cells`."""


class RejectedError(Error):
    """A checker refused a result or a program."""


class MajmapWarning(UserWarning):
    """Something had to be dropped, assumed or replaced."""


def warn(messages: Iterable[str]) -> None:
    """Warn at the caller's line that entered the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, MajmapWarning, stacklevel=level)
