cimport cython

from asynplex.solver_core.barrier.block_loop cimport BlockLoop
from asynplex.solver_core.barrier.point cimport Direction, Point

cdef double INFEASIBILITY_WEIGHT
cdef long INFEASIBILITY, OBJECTIVE, RAY_ERROR
cdef long UPPER_INFEASIBILITY, BOUND_OBJECTIVE, BOUND_RAY_ERROR, COMPLEMENTARITY


cdef class RowResiduals(BlockLoop):
    cdef Point point
    cdef Direction direction
    cdef double* residual
    cdef double* size

    cdef void run_block(self, long first, long last, double* result) noexcept nogil


cdef class ColumnResiduals(BlockLoop):
    cdef Point point
    cdef Direction direction
    cdef double* size

    cdef void run_block(self, long first, long last, double* result) noexcept nogil


@cython.final
cdef class Residuals:
    cdef Point point
    cdef RowResiduals rows
    cdef ColumnResiduals columns
    cdef readonly double primal_infeasibility, dual_infeasibility, primal_objective, dual_objective
    cdef readonly double mu, complementarity_gap, gap, error, primal_ray, dual_ray

    cdef void measure(self) noexcept nogil
