from asynplex.solver_core.memory cimport Arena


cdef class Matrix:
    cdef Arena arena
    cdef readonly int rows, columns, variables, nonzeros
    cdef int* start
    cdef int* index
    cdef double* value
