"""Tech libraries."""

import json
import math
import numbers
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _native
from ._calls import StrPath
from ._errors import InputError, warn


def toml_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)) if math.isfinite(value) else str(float(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(toml_pairs(value)) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(toml_value(item) for item in value) + "]"
    raise InputError(f"a library holds numbers, text, truth values, lists and dicts, not {value!r}")


def toml_pairs(table: Mapping[Any, object]) -> list[str]:
    return [f"{toml_value(str(key))} = {toml_value(value)}" for key, value in table.items() if value is not None]


def assignments(overrides: Mapping[str, object] | None) -> list[str]:
    """As `--set` takes them."""
    return [f"{key}={'none' if value is None else toml_value(value)}" for key, value in (overrides or {}).items()]


class Tech:
    """A checked tech library: a built-in one by its name, or a TOML, genlib or Liberty file."""

    name: str
    kind: str
    """`majority`, `qca`, `plim`, `crossbar`, `magic` or `cells`."""
    description: str
    source: str
    """Where its figures come from."""
    default_goal: str
    units: dict[str, str | None]
    extensions: list[str]
    """Of the files that a mapping can write."""
    assumptions: list[str]
    """The figures that no source gives."""
    omissions: list[str]
    """The costs that its model does not count."""
    readings: dict[str, list[str]]
    """Other ways to read its sources, as overrides; see `with_reading`."""

    _warnings: list[str]

    def __init__(self, name_or_path: StrPath) -> None:
        warn(self._adopt(_native.Tech.load(os.fspath(name_or_path)), []))

    def _adopt(self, base: _native.Tech, overrides: list[str]) -> list[str]:
        """Return the warnings."""
        self._base, self._overrides, self._native = base, overrides, base.with_overrides(overrides)
        document = json.loads(self._native.document())
        warnings: list[str] = document.pop("warnings")
        vars(self).update(document)
        self._warnings = warnings
        return warnings

    def _changed(self, overrides: list[str]) -> "Tech":
        tech = object.__new__(Tech)
        warn([line for line in tech._adopt(self._base, self._overrides + overrides) if line not in self._warnings])
        return tech

    @staticmethod
    def built_in_names() -> list[str]:
        """The libraries that need no file."""
        return _native.Tech.built_in_names()

    @staticmethod
    def from_toml(text: str, origin: str = "<text>") -> "Tech":
        """Read a library from its text. Errors name `origin` as the file."""
        tech = object.__new__(Tech)
        warn(tech._adopt(_native.Tech.from_toml(text, origin), []))
        return tech

    @staticmethod
    def from_dict(library: Mapping[str, Any]) -> "Tech":
        """Read a library from the keys of its TOML file, as nested dicts. `format` may be left out."""
        try:
            return Tech.from_toml("\n".join(toml_pairs({"format": 1, **library})), "<dict>")
        except InputError as error:
            # The lines are those of a text that the caller never saw.
            raise InputError(str(error).removeprefix(f"<dict>:{error.line}: ").removeprefix("<dict>: ")) from None

    def with_overrides(self, overrides: Mapping[str, object]) -> "Tech":
        """A copy with other values, as in `{"gates.maj3.area": 6}`. None removes a key."""
        return self._changed(assignments(overrides))

    def with_reading(self, name: str) -> "Tech":
        """A copy under one of `readings`."""
        if name not in self.readings:
            raise InputError(f"`{self.name}` has no reading `{name}`; it has {', '.join(self.readings) or 'none'}")
        return self._changed(self.readings[name])

    def to_toml(self) -> str:
        """The library, overrides included, as a file that loads again."""
        return self._native.to_toml()

    def __getstate__(self) -> tuple[str, list[str]]:
        return self._base.to_toml(), self._overrides

    def __setstate__(self, state: tuple[str, list[str]]) -> None:
        self._adopt(_native.Tech.from_toml(state[0], "<pickle>"), state[1])

    def __repr__(self) -> str:
        return f"<majmap.Tech {', '.join([self.name, *self._overrides])}: {self.description}>"


TechLike: TypeAlias = Tech | StrPath | Mapping[str, Any]


def as_tech(tech: TechLike) -> Tech:
    if isinstance(tech, Mapping):
        return Tech.from_dict(tech)
    return tech if isinstance(tech, Tech) else Tech(tech)


def native_tech(tech: TechLike | None) -> _native.Tech | None:
    return None if tech is None else as_tech(tech)._native
