"""The kernels' working memory, and the only way in which arrays pass between it and NumPy.

Kernels index raw pointers without bounds checks. That is safe because every array from outside comes in
through a `borrow` or `load` method, which checks its length and, for integers, its range.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.numerics.ndarray import plain_items
from cython.cimports.asynplex.solver_core.sparse.integer_loops import any_outside, widen_and_check
from cython.cimports.cpython.buffer import PyBUF_ND, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdlib import calloc, free, malloc, realloc
from cython.cimports.libc.string import memcpy, memset

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray, Ints, StatusArray, Words

FLOAT64, INT32, INT8 = np.dtype(np.float64), np.dtype(np.int32), np.dtype(np.int8)
as_contiguous, empty = np.ascontiguousarray, np.empty
NDARRAY = cython.declare(object, np.ndarray)
SMALL_BLOCK = cython.declare(cython.int, 1024)  # bytes: glibc has a quick cache of these, which calloc skips


class Arena:
    """An allocator whose blocks are all freed together, when its owner is."""

    blocks: Any
    count: int
    capacity: int
    borrowed: Any  # a chain of the arrays that are borrowed
    newest: FloatArray

    def __dealloc__(self) -> None:
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)

    def allocate(self, size: int, zeroed: bool) -> Any:
        if self.count == self.capacity:
            blocks = realloc(self.blocks, (self.capacity + 32) * cython.sizeof(cython.p_void))
            if blocks == cython.NULL:
                raise MemoryError
            self.blocks = cython.cast(cython.pp_void, blocks)
            self.capacity += 32
        size += 8  # a spare item lets a loop write one past what it keeps
        block = calloc(size, 1) if zeroed and size > SMALL_BLOCK else malloc(size)
        if block == cython.NULL:
            raise MemoryError
        if zeroed and size <= SMALL_BLOCK:
            memset(block, 0, size)
        self.blocks[self.count] = block
        self.count += 1
        return block

    def resize(self, block: Any, size: int) -> Any:
        """Reallocate a block, keeping its contents. The new part is not zeroed. NULL is an empty block."""
        if block == cython.NULL:
            return self.allocate(size, False)
        i = 0
        while self.blocks[i] != block:
            i += 1
        moved = realloc(block, size + 8)
        if moved == cython.NULL:
            raise MemoryError
        self.blocks[i] = moved
        return moved

    def doubles(self, length: int) -> Doubles:
        return cython.cast(cython.p_double, self.allocate(8 * length, True))

    def ints(self, length: int) -> Ints:
        return cython.cast(cython.p_int, self.allocate(4 * length, True))

    def words(self, length: int) -> Words:
        return cython.cast("uint64_t*", self.allocate(8 * length, True))

    def blank_doubles(self, length: int) -> Doubles:
        """Allocate without zeroing, for a large array that is written before it is read."""
        return cython.cast(cython.p_double, self.allocate(8 * length, False))

    def blank_ints(self, length: int) -> Ints:
        return cython.cast(cython.p_int, self.allocate(4 * length, False))

    def resize_doubles(self, block: Doubles, length: int) -> Doubles:
        return cython.cast(cython.p_double, self.resize(block, 8 * length))

    def resize_ints(self, block: Ints, length: int) -> Ints:
        return cython.cast(cython.p_int, self.resize(block, 4 * length))

    def borrow(self, array: ArrayLike, dtype: DTypeLike, length: int) -> Any:
        """Point to an array's items, which must not change. They are copied if their layout differs."""
        block = plain_items(array, NDARRAY, dtype, length)
        if block != cython.NULL:
            self.borrowed = array, self.borrowed
            return block
        source = as_contiguous(array, dtype)
        view = cython.declare(cython.Py_buffer)
        PyObject_GetBuffer(source, cython.address(view), PyBUF_ND)
        block, is_right = view.buf, view.ndim == 1 and view.shape[0] == length
        PyBuffer_Release(cython.address(view))
        if not is_right:
            raise ValueError(f"expected an array of {length} items, got one of shape {source.shape}")
        self.borrowed = source, self.borrowed
        return block

    def load(self, array: ArrayLike, dtype: DTypeLike, length: int, item_size: int) -> Any:
        borrowed = self.borrowed
        items, block = self.borrow(array, dtype, length), self.allocate(item_size * length, False)
        memcpy(block, items, item_size * length)
        self.borrowed = borrowed
        return block

    def borrow_doubles(self, array: ArrayLike, length: int) -> Doubles:
        return cython.cast(cython.p_double, self.borrow(array, FLOAT64, length))

    def load_doubles(self, array: ArrayLike, length: int) -> Doubles:
        return cython.cast(cython.p_double, self.load(array, FLOAT64, length, 8))

    def load_ints(self, array: ArrayLike, length: int, least: int, limit: int) -> Ints:
        """Copy integers that must all lie in `range(least, limit)`."""
        narrow = cython.cast(cython.p_schar, plain_items(array, NDARRAY, INT8, length))
        if narrow != cython.NULL:
            block = self.blank_ints(length)
            out_of_range = widen_and_check(block, narrow, length, least, limit)
        else:
            block = cython.cast(cython.p_int, self.load(array, INT32, length, 4))
            out_of_range = any_outside(block, length, least, limit)
        for i in range(length if out_of_range else 0):
            if not least <= block[i] < limit:
                raise ValueError(f"item {i} is {block[i]}, outside range({least}, {limit})")
        return block

    def new_array(self, length: int) -> Doubles:
        """Allocate a NumPy array, not zeroed, to fill in place. It is then available as `newest`."""
        self.newest = empty(length, FLOAT64)
        return self.borrow_doubles(self.newest, length)

    def export(self, block: Any, dtype: DTypeLike, length: int) -> Any:
        array, borrowed = empty(length, dtype), self.borrowed
        memcpy(self.borrow(array, dtype, length), block, array.nbytes)
        self.borrowed = borrowed
        return array

    def export_doubles(self, block: Doubles, length: int) -> FloatArray:
        return self.export(block, FLOAT64, length)

    def export_ints(self, block: Ints, length: int) -> IndexArray:
        return self.export(block, INT32, length)

    def export_statuses(self, block: Ints, length: int) -> StatusArray:
        statuses: StatusArray = empty(length, INT8)
        scratch = Arena()
        narrow = cython.cast(cython.p_schar, scratch.borrow(statuses, INT8, length))
        for i in range(length):
            narrow[i] = block[i]
        return statuses
