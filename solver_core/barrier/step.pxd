from asynplex.solver_core.barrier.block_loop cimport BlockLoop
from asynplex.solver_core.barrier.newton_system cimport NewtonSystem
from asynplex.solver_core.barrier.point cimport Direction, Point
from asynplex.solver_core.barrier.residuals cimport Residuals

cdef double LEAST_FRACTION, LARGEST_FRACTION, BLOCKING_SHARE
cdef long PRIMAL_FALL, DUAL_FALL, PRIMAL_SUM, DUAL_SUM, CROSS_SUM, DUAL_ERROR


cdef class RatioTest(BlockLoop):
    cdef NewtonSystem system
    cdef Point point
    cdef Direction direction
    cdef Residuals residuals

    cdef void run_block(self, long first, long last, double* result) noexcept nogil
    cdef void test_pairs(self, long first, long last, double* result) noexcept nogil
    cdef double dual_error(self) noexcept nogil
    cdef double longest_step(self, bint is_dual) noexcept nogil
    cdef double mean_product(self, double primal_step, double dual_step) noexcept nogil
    cdef double step_length(self, bint is_dual) noexcept nogil


cdef class Move(BlockLoop):
    cdef Point point
    cdef Direction direction
    cdef double primal_step, dual_step

    cdef void run_block(self, long first, long last, double* result) noexcept nogil
    cdef void move_pairs(self, long first, long last) noexcept nogil
