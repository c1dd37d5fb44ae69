cimport cython

from asynplex.solver_core.factor.elimination cimport Elimination
from asynplex.solver_core.factor.triangular cimport TriangularFactors
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.packing cimport Packer, Unpacker


@cython.final
cdef class Factors:
    cdef Arena arena
    cdef readonly int size, count
    cdef int* step_of_row
    cdef int* step_of_position
    cdef int* row_at
    cdef int* position_at
    cdef double* reciprocal
    cdef TriangularFactors by_column, by_row

    cdef int allocate(self, int size, int count) except -1 nogil
    cdef int assemble(self, Elimination elimination) except -1 nogil
    cdef void invert_permutations(self) noexcept nogil
