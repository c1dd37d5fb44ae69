cimport cython

from asynplex.solver_core.entries cimport Entries
from asynplex.solver_core.packing cimport Packer, Unpacker


@cython.final
cdef class Change:
    cdef readonly int entering, leaving, position, leaving_status
    cdef readonly double step
    cdef readonly Entries column
