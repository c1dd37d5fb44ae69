cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.factor.eta_solver cimport EtaSolver
from asynplex.solver_core.factor.etas cimport EtaFile
from asynplex.solver_core.factor.factors cimport Factors
from asynplex.solver_core.factor.triangular cimport TriangularFactors
from asynplex.solver_core.sparse.packed_vector cimport PackedVector
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.preemption cimport Preemption

cdef double DROP, HYPER_SPARSE, LONG_COLUMN


@cython.final
cdef class BasisFactorisation:
    cdef Arena arena
    cdef readonly Factors factors
    cdef readonly EtaFile etas
    cdef EtaSolver eta_solver
    cdef Preemption preemption
    cdef int size
    cdef double* by_step
    cdef double* by_position
    cdef double* ones
    cdef uint64_t* marks
    cdef int* regions
    cdef double eta_work

    cdef BasisFactorisation thread_copy(self)
    cdef int synchronise(self, BasisFactorisation original) except -1
    cpdef install(self, Factors factors, int basis)
    cdef int append(self, int basis, int position, PackedVector column) except -1
    cdef double ftran(self, SparseVector vector) noexcept nogil
    cdef double btran(self, SparseVector vector) noexcept nogil
    cdef double ftran_unindexed(self, SparseVector vector) noexcept nogil
    cdef double solve_dense(
        self, TriangularFactors triangles, SparseVector vector, const int* step_of, const double* before,
        const int* item_at, const double* after
    ) noexcept nogil
    cdef double solve_sparse(
        self, TriangularFactors triangles, SparseVector vector, const int* step_of, const double* before,
        const int* item_at, const double* after
    ) noexcept nogil
    @cython.locals(found=long)
    cdef void sample_density(self, SparseVector vector, const double* by_step, long stride) noexcept nogil
    cdef double ftran_both(self, SparseVector first, SparseVector second) noexcept nogil
    cdef double btran_both(self, SparseVector first, SparseVector second) noexcept nogil
    cdef double btran_etas(self, SparseVector vector) noexcept nogil
    cdef double btran_factors(self, SparseVector vector) noexcept nogil
    cdef bint is_sparse(self, SparseVector vector) noexcept nogil
    cdef void load(
        self, SparseVector vector, double* by_step, long stride, const int* step_of, const double* scale
    ) noexcept nogil
