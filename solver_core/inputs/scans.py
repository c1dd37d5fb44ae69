"""Single passes over a caller's numbers.

On a short vector, the same work in NumPy takes ten times as long.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.numerics.ndarray import plain_items
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.math import INFINITY, copysign, fabs, isnan
from cython.cimports.libc.string import memcpy

if TYPE_CHECKING:
    from asynplex.solver_core.names import Mask, Numbers
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray, Ints, StatusArray

Array = TypeVar("Array", bound="np.ndarray[Any, Any]")

FLOAT64, INT64, INT32, INT8 = np.dtype(np.float64), np.dtype(np.int64), np.dtype(np.int32), np.dtype(np.int8)
empty, ndarray = np.empty, np.ndarray
INFINITE = 1e20  # a number this large, in the user's units, stands for infinity
LARGE = INFINITE  # the same, as a C number


def items(array: Any, size: int, length: int) -> Any:
    """The memory of a contiguous array, which the caller must keep alive."""
    memory = plain_items(array, ndarray, FLOAT64 if size == 8 else INT32 if size == 4 else INT8, length)
    if memory != cython.NULL:
        return memory
    view = cython.declare(cython.Py_buffer)
    PyObject_GetBuffer(array, cython.address(view), PyBUF_SIMPLE)
    memory, found, total = view.buf, view.itemsize, view.len
    PyBuffer_Release(cython.address(view))
    if found != size or total != size * length:
        raise ValueError(f"expected {length} items of {size} bytes, got {total // found} of {found}")
    return memory


def doubles(array: FloatArray, length: int) -> Doubles:
    memory: Doubles = cython.cast(cython.p_double, items(array, 8, length))
    return memory


def ints(array: IndexArray, length: int) -> Ints:
    memory: Ints = cython.cast(cython.p_int, items(array, 4, length))
    return memory


def longs(array: Numbers, length: int) -> Ints:
    memory: Ints = cython.cast(cython.p_longlong, items(array, 8, length))
    return memory


def flags(array: Mask | StatusArray, length: int) -> Ints:
    memory: Ints = cython.cast(cython.p_schar, items(array, 1, length))
    return memory


def read_only(array: Array) -> Array:
    array.setflags(False)  # type: ignore[call-arg]  # with a keyword, this takes three times as long
    return array


def selected(old: FloatArray, kept: Mask) -> FloatArray:
    """A read-only copy of the items that `kept` marks."""
    return read_only(old[kept])


def appended(old: FloatArray, new: FloatArray) -> FloatArray:
    """A read-only concatenation. If `new` is empty, it is `old` itself."""
    first, second = len(old), len(new)
    if second == 0:
        return old
    both = empty(first + second)
    values = doubles(both, first + second)
    memcpy(values, doubles(old, first), 8 * first)
    memcpy(values + first, doubles(new, second), 8 * second)
    return read_only(both)


def first_non_finite(vector: FloatArray) -> int | None:
    """The index of the first number that is NaN or stands for infinity, or None."""
    length = len(vector)
    values = doubles(vector, length)
    for i in range(length):
        if not fabs(values[i]) < LARGE:
            return i
    return None


def normalise_bounds(vector: FloatArray, absent: float) -> int | None:
    """Make huge bounds infinite, in place. At one that is NaN or `-absent`, stop and return its index."""
    length, impossible = len(vector), -cython.cast(cython.double, absent)
    bounds = doubles(vector, length)
    for i in range(length):
        if not (fabs(bounds[i]) < LARGE) | (bounds[i] == -impossible):
            if isnan(bounds[i]):
                return i
            bounds[i] = copysign(INFINITY, bounds[i])
            if bounds[i] == impossible:
                return i
    return None


def numbered_on(old: Numbers, first: int, count: int) -> Numbers:
    """`old`, and then `count` numbers that rise from `first`."""
    length, added, number = len(old), cython.cast(cython.long, count), cython.cast(cython.longlong, first)
    both = empty(length + added, INT64)
    numbers = longs(both, length + added)
    memcpy(numbers, longs(old, length), 8 * length)
    for k in range(added):
        numbers[length + k] = number + k
    return both


def positions_in(old: Numbers, new: Numbers, found: IndexArray, first: int, offset: int) -> None:
    """Find each number of `new` in `old`, both of which rise.

    From `found[first]` on, this writes `offset` plus its position, or -1 if it is not there.
    """
    olds, news, start, base = (
        len(old),
        len(new),
        cython.cast(cython.long, first),
        cython.cast(cython.int, offset),
    )
    if not 0 <= start <= len(found) - news:
        raise ValueError("the positions do not fit in the array")
    earlier, later, position = longs(old, olds), longs(new, news), ints(found, len(found)) + start
    i = cython.declare(cython.long, 0)
    for k in range(news):
        while i < olds and earlier[i] < later[k]:
            i += 1
        position[k] = base + i if i < olds and earlier[i] == later[k] else -1


def matched_statuses(status: StatusArray, old: Numbers, new: Numbers, otherwise: int) -> StatusArray:
    """For each number of `new`, the status of that number in `old`, or else `otherwise`."""
    count, olds, missing = len(new), len(old), cython.cast(cython.int, otherwise)
    source, matched = empty(count, INT32), empty(count, INT8)
    positions_in(old, new, source, 0, 0)
    position, given, found = ints(source, count), flags(status, olds), flags(matched, count)
    for k in range(count):
        found[k] = given[position[k]] if position[k] >= 0 else missing
    return matched


def filled(length: int, value: float) -> FloatArray:
    count, number, vector = cython.cast(cython.long, length), cython.cast(cython.double, value), empty(length)
    values = doubles(vector, count)
    for i in range(count):
        values[i] = number
    return vector
