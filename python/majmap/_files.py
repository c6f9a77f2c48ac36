"""Results that can be written as files, also after a pickle has left their native part behind."""

import gzip
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

from . import _native
from ._calls import StrPath
from ._errors import Error, InputError, warn

File: TypeAlias = tuple[bytes, list[str]]


def extension(path: StrPath) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def contents(path: StrPath) -> bytes:
    """Of a file that a reader has just accepted."""
    data = Path(path).read_bytes()
    return gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data


def text(file: File) -> str:
    warn(file[1])
    return file[0].decode()


def write(paths: Iterable[StrPath], render: Callable[[str], str]) -> None:
    _native.write_all([(path, render(extension(path)).encode()) for path in paths])


class Files:
    """Each file is made when it is first asked for; a pickle holds them all."""

    def __init__(self, extensions: Iterable[str], render: Callable[[str], File]) -> None:
        self.extensions = tuple(extensions)
        self._render = render
        self._made: dict[str, File | Error] = {}

    def _file(self, kind: str) -> File | Error:
        if kind not in self._made:
            try:
                self._made[kind] = self._render(kind)
            except Error as error:
                self._made[kind] = error
        return self._made[kind]

    def __getstate__(self) -> dict[str, Any]:
        return {
            "_version": 1,
            "extensions": self.extensions,
            "_made": {kind: self._file(kind) for kind in self.extensions},
        }

    def render(self, extension: str) -> str:
        """The text of the file with that extension, one of `extensions`."""
        kind = extension.lower().removeprefix(".")
        if kind not in self.extensions:
            raise InputError(f"this result is written as .{', .'.join(self.extensions)}, but not as `.{kind}`")
        file = self._file(kind)
        if isinstance(file, Error):
            raise file
        return text(file)

    def write(self, *paths: StrPath) -> None:
        """Write each path in the format of its extension, all or none."""
        write(paths, self.render)

    def _repr_svg_(self) -> str | None:
        return self.render("svg") if "svg" in self.extensions else None
