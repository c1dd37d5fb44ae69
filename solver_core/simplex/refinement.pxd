cimport cython

from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef double RESIDUAL
cdef int CHECKS


@cython.final
cdef class Refiner:
    cdef Matrix matrix
    cdef BasisFactorisation factorisation
    cdef SparseVector residual
    cdef int checks_left
    cdef bint needs_refinement

    cdef void note_install(self) noexcept nogil
    cdef double refine(self, int entering, SparseVector column, const int* basic) noexcept nogil
    cdef long add_to_residual(self, int j, double multiple) noexcept nogil
