cimport cython

from asynplex.solver_core.entries cimport Entries


@cython.final
cdef class Change:
    cdef readonly int entering, leaving, position, leaving_status
    cdef readonly double step
    cdef readonly Entries column
