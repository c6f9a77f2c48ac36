"""Values of ports and buses, between Python's numbers and the library's `NAME=VALUE`."""

import csv
import io
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from ._calls import StrPath
from ._errors import InputError

Values: TypeAlias = dict[str, int]
Vectors: TypeAlias = StrPath | Iterable[Mapping[str, int]]


def number(name: str, value: Any) -> int:
    """A whole number or a truth value, NumPy's too, as an int."""
    try:
        whole = operator.index(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError):
        whole = -1
    if whole < 0:
        raise InputError(f"`{name}` takes a whole number, 0 or more, not {value!r}")
    return whole


def merged(values: Mapping[str, Any] | None, named: Mapping[str, Any]) -> dict[str, Any]:
    """Those given as a dict, for names that are no keywords, and those given as keywords."""
    given = dict(values if values is not None else {})
    for name in given.keys() & named.keys():
        raise InputError(f"`{name}` is given twice")
    return {**given, **named}


def to_settings(values: Mapping[str, Any]) -> list[str]:
    return [f"{name}={number(name, value):#x}" for name, value in values.items()]


def from_settings(settings: Iterable[str]) -> Values:
    return {name: int(value, 0) for name, _, value in (setting.rpartition("=") for setting in settings)}


def vector_keywords(vectors: Vectors | None) -> dict[str, Any]:
    """A CSV file, rows, or a DataFrame, as the native module takes it."""
    if vectors is None or isinstance(vectors, str | os.PathLike):
        return {"vectors_file": vectors}
    rows = vectors.to_dict("records") if hasattr(vectors, "to_dict") else list(vectors)
    if not rows or any(row.keys() != rows[0].keys() for row in rows):
        raise InputError("option `vectors` takes at least one row, and the same names in each")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), quoting=csv.QUOTE_ALL)
    writer.writeheader()
    writer.writerows({name: hex(number(name, value)) for name, value in row.items()} for row in rows)
    return {"vectors_text": text.getvalue()}
