cimport cython

from asynplex.solver_core.barrier.block_loop cimport BlockLoop
from asynplex.solver_core.barrier.ldl.factor cimport LdlFactor
from asynplex.solver_core.barrier.ldl.fork_join cimport ForkJoinPool
from asynplex.solver_core.barrier.point cimport Point
from asynplex.solver_core.barrier.reduced_matrix cimport ReducedMatrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef double PRIMAL_REGULARISATION, DUAL_REGULARISATION, ROUNDING, FREE_WEIGHT, LEAST_PIVOT_SHARE, DISCARDED_PIVOT


cdef class Weights(BlockLoop):
    cdef Point point
    cdef ReducedMatrix reduced
    cdef double mu, rho

    cdef void run_block(self, long first, long last, double* result) noexcept nogil


cdef class Diagonal(BlockLoop):
    cdef Point point
    cdef ReducedMatrix reduced
    cdef double delta
    cdef double* threshold

    cdef void run_block(self, long first, long last, double* result) noexcept nogil


cdef class RowProducts(BlockLoop):
    cdef Point point
    cdef const double* residual
    cdef const double* size
    cdef double* shift
    cdef double* vector

    cdef void run_block(self, long first, long last, double* result) noexcept nogil


@cython.final
cdef class NewtonSystem:
    cdef Arena arena
    cdef readonly Point point
    cdef readonly ForkJoinPool pool
    cdef ReducedMatrix reduced
    cdef readonly LdlFactor factor
    cdef Weights weights
    cdef Diagonal diagonal
    cdef RowProducts products
    cdef double* vector
    cdef double* shift

    cdef int factorise(self, double mu, double regularisation, double balance) except -1 nogil
    cdef void reduce(self, long first, long last, const double* h, const double* slack_rate) noexcept nogil
    cdef int solve_reduced(self, const double* r) except -1 nogil
    cdef void expand(self, long first, long last, double* h, double* minus_product) noexcept nogil
    cdef double primal_error(self, const double* r, const double* size) noexcept nogil
