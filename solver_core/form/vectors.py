"""Single passes over an LP's vectors, for the steps that every re-solve takes.

Each would be a line of NumPy, which on a small LP takes several times as long.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.string import memcmp, memcpy, memset

from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray

BLOCK = cython.declare(cython.long, 256)  # items that are compared at once, since few blocks differ


def differences(first: FloatArray, second: FloatArray) -> int:
    """How many items differ."""
    arena, length, count = Arena(), len(first), 0
    a, b = arena.borrow_doubles(first, length), arena.borrow_doubles(second, length)
    for block in range(0 if a == b else (length + BLOCK - 1) // BLOCK):
        start, stop = block * BLOCK, min(block * BLOCK + BLOCK, length)
        if memcmp(a + start, b + start, 8 * (stop - start)):
            for i in range(start, stop):
                count += a[i] != b[i]
    return count


def any_above(first: FloatArray, second: FloatArray) -> bool:
    arena, length, crossed = Arena(), len(first), 0
    a, b = arena.borrow_doubles(first, length), arena.borrow_doubles(second, length)
    for i in range(length):
        crossed |= a[i] > b[i]
    return crossed != 0


def joined(first: FloatArray, second: FloatArray) -> FloatArray:
    arena, head, tail = Arena(), len(first), len(second)
    both = arena.new_array(head + tail)
    memcpy(both, arena.borrow_doubles(first, head), 8 * head)
    memcpy(both + head, arena.borrow_doubles(second, tail), 8 * tail)
    return arena.newest


def padded(vector: FloatArray, length: int) -> FloatArray:
    """The vector and then zeros, to make at least `length` items."""
    arena, head = Arena(), len(vector)
    whole = arena.new_array(max(head, length))
    memcpy(whole, arena.borrow_doubles(vector, head), 8 * head)
    memset(whole + head, 0, 8 * max(length - head, 0))
    return arena.newest


def with_sign(vector: FloatArray, length: int, sign: float) -> FloatArray:
    """`sign` times the first `length` items, with no negative zeros."""
    arena, count = Arena(), min(length, len(vector))
    given, result = arena.borrow_doubles(vector, len(vector)), arena.new_array(count)
    for i in range(count):
        result[i] = sign * given[i] + 0.0
    return arena.newest


def product(first: FloatArray, second: FloatArray, factor: float) -> FloatArray:
    """`first * second * factor`."""
    arena, length = Arena(), len(first)
    a, b = arena.borrow_doubles(first, length), arena.borrow_doubles(second, length)
    result = arena.new_array(length)
    for i in range(length):
        result[i] = a[i] * b[i] * factor
    return arena.newest


def gathered(vector: FloatArray, source: IndexArray, otherwise: float) -> FloatArray:
    """`vector[source]`, with `otherwise` where the source is -1."""
    arena, length = Arena(), len(source)
    given, index = arena.borrow_doubles(vector, len(vector)), arena.load_ints(source, length, -1, len(vector))
    result = arena.new_array(length)
    for i in range(length):
        result[i] = given[index[i]] if index[i] >= 0 else otherwise
    return arena.newest


def renumbered_basis(basic: IndexArray, source: IndexArray, variables: int) -> IndexArray | None:
    """The basic variables of an LP with so many `variables`, by their numbers in an edited LP.

    `source` has the old number of each new variable, or -1. The logical of a removed row becomes -1. The
    result is None if any other basic variable is gone, or if a row that was not basic is.
    """
    arena, rows = Arena(), len(basic)
    old, position = (
        arena.load_ints(source, len(source), -1, variables),
        arena.load_ints(basic, rows, 0, variables),
    )
    new, lost, lost_rows = arena.blank_ints(variables + 1) + 1, 0, 0
    memset(new, -1, 4 * variables)
    for j in range(len(source)):
        new[old[j]] = j
    for j in range(max(variables - rows, 0), variables):
        lost_rows += new[j] < 0
    for k in range(rows):
        if new[position[k]] < 0 and position[k] < variables - rows:
            return None
        position[k] = new[position[k]]
        lost += position[k] < 0
    return arena.export_ints(position, rows) if lost == lost_rows else None
