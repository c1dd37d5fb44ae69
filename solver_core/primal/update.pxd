cimport cython

from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.packing cimport Packer, Unpacker


@cython.final
@cython.no_gc
cdef class PrimalUpdate:
    cdef readonly int leaving, leaving_status
    cdef readonly double entering_cost, entering_reference, leaving_cost, leaving_weight
    cdef readonly bint fresh
    cdef readonly PackedVector row, costs
