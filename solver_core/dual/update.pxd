cimport cython

from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.packing cimport Packer, Unpacker


@cython.final
@cython.no_gc
cdef class DualUpdate:
    cdef readonly int position, entering
    cdef readonly double step, entering_value, entering_weight
    cdef readonly bint fresh
    cdef readonly PackedVector column, shifts
