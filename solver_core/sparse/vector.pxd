cimport cython

from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef double DROP, NOT_ZERO


cdef class SparseVector:
    cdef Arena arena
    cdef readonly int size, count
    cdef int* index
    cdef double* value
    cdef double density
    cdef long samples

    cdef void clear(self) noexcept nogil
    cdef void append(self, int i, double value) noexcept nogil
    cdef void add(self, int i, double value) noexcept nogil
    cdef void take_column(self, Matrix matrix, long j) noexcept nogil
    cdef void copy(self, SparseVector other) noexcept nogil
    cdef PackedVector pack(self)
    @cython.locals(kept=long)
    cdef void prune(self) noexcept nogil
    cdef void reindex(self) noexcept nogil
    cdef void note_density(self, double density) noexcept nogil
