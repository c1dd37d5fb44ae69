cimport cython

from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.packing cimport Packer, Unpacker


@cython.final
@cython.no_gc
cdef class Change:
    cdef readonly int entering, leaving, position, leaving_status
    cdef readonly double step, dual_step
    cdef readonly PackedVector column, row, inverse_row, flips

    @staticmethod
    @cython.locals(change=Change)
    cdef Change new(int entering, int leaving, int position, int status, double step, PackedVector column)
