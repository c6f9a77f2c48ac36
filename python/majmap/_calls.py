"""What every call of the native module needs: its keywords, a line of progress, and its answer read back."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple, TypeAlias

from ._errors import warn

StrPath: TypeAlias = str | os.PathLike[str]
Effort: TypeAlias = Literal["fast", "default", "high"]
Basis: TypeAlias = Literal["maj", "and"]
Verdict: TypeAlias = Literal["equivalent", "different", "unknown", "unchecked"]
Stop: TypeAlias = Literal["finished", "time_limit", "cancelled", "conflict_limit"]

# In seconds. A call that ends sooner shows nothing.
PATIENCE = 0.9
REFRESH = 0.25


class Progress(NamedTuple):
    """What a call is doing. `total` is 0 if the steps of the stage are not counted."""

    stage: str
    done: int
    total: int


Watcher: TypeAlias = bool | Callable[[Progress], object] | None


class Line:
    """Progress on one line of standard error, which is cleared at the end."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.due = self.start + PATIENCE
        self.width = 0

    def show(self, progress: Progress) -> None:
        now = time.monotonic()
        if now >= self.due:
            count = f"{100 * progress.done // progress.total}% " if progress.total else ""
            stage = "".join(filter(str.isprintable, progress.stage))[:60] or "working"
            self.write(f"majmap {now - self.start:.0f} s: {count}{stage}")
            self.due = now + REFRESH

    def write(self, text: str) -> None:
        if text or self.width:
            print(f"\r{text:{self.width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)


def is_watched() -> bool:
    """Whether standard error is a terminal's or a notebook's."""
    stream = sys.stderr
    return stream is not None and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))


@contextmanager
def keywords(given: Mapping[str, Any], **replaced: Any) -> Iterator[dict[str, Any]]:
    """A function's `locals()` as the native module takes them: dicts as pairs, and `progress` as a function."""
    options = {**given, **replaced}
    options = {name: list(value.items()) if isinstance(value, Mapping) else value for name, value in options.items()}
    line, watcher = Line(), options.get("progress")
    if not callable(watcher):
        watcher = line.show if watcher or watcher is None and is_watched() else None
    options["progress"] = watcher and (lambda *parts: watcher(Progress(*parts)))
    try:
        yield options
    finally:
        line.write("")


def answer(text: str) -> dict[str, Any]:
    """A JSON document, less its warnings, which are issued."""
    document: dict[str, Any] = json.loads(text)
    warn(document.pop("warnings", []))
    return document
