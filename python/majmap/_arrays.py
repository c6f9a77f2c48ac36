"""Simulation of many patterns at once. Only this module needs NumPy."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, warn
from ._values import number

WORD_BITS = 64


def to_array(name: str, value: Any, width: int) -> NDArray[Any]:
    """Unsigned words, or Python's ints for a wider bus."""
    # A list may hold ints that NumPy would round to floats.
    array = np.asarray(value) if hasattr(value, "dtype") else np.array(value, dtype=object)
    if array.dtype == object:
        array = np.array([number(name, item) for item in array.flat], dtype=object).reshape(array.shape)
    elif array.dtype.kind not in "biu":
        raise InputError(f"`{name}` takes whole numbers, not {array.dtype}")
    if array.size and (int(array.min()) < 0 or int(array.max()) >> width):
        raise InputError(f"`{name}` takes numbers from 0 to {2**width - 1}")
    return array.astype(np.uint64 if width <= WORD_BITS else object)


def to_planes(array: NDArray[Any], width: int) -> list[bytes]:
    length = 8 * math.ceil(max(array.size, 1) / WORD_BITS)
    flat, scalar = array.ravel(), int if array.dtype == object else np.uint64
    bits = ((flat >> scalar(bit) & scalar(1)).astype(np.uint8) for bit in range(width))
    return [np.packbits(plane, bitorder="little").tobytes().ljust(length, b"\0") for plane in bits]


def from_planes(planes: list[bytes], shape: tuple[int, ...]) -> NDArray[Any]:
    """Signed where that fits, so that sums and differences with other arrays stay whole numbers."""
    dtype = np.dtype(np.int64 if len(planes) < WORD_BITS else np.uint64 if len(planes) == WORD_BITS else object)
    total = np.zeros(math.prod(shape), dtype)
    for plane in reversed(planes):
        total = (
            total
            + total
            + np.unpackbits(np.frombuffer(plane, np.uint8), count=total.size, bitorder="little").astype(dtype)
        )
    return total.reshape(shape)


def simulate(circuit: _native.Circuit, values: Mapping[str, Any]) -> dict[str, Any]:
    widths = {name: circuit.width(name) for name in values}
    arrays = {name: to_array(name, value, widths[name]) for name, value in values.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError as error:
        raise InputError(f"the arrays do not fit together: {error}") from None
    settings = [(name, to_planes(np.broadcast_to(array, shape), widths[name])) for name, array in arrays.items()]
    outputs, warnings = circuit.simulate_planes(settings)
    warn(warnings)
    return {name: from_planes(planes, shape) for name, planes in outputs}
