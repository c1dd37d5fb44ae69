cimport cython

from asynplex.solver_core.barrier.block_loop cimport BlockLoop
from asynplex.solver_core.barrier.newton_system cimport NewtonSystem
from asynplex.solver_core.barrier.point cimport Direction, Point

cdef long PREDICTOR, SECOND_ORDER, CENTRALITY, REFINEMENT, WEIGHTS
cdef double LEAST_PRODUCT, LARGEST_PRODUCT, LONG_ENOUGH


cdef class CorrectionLoop(BlockLoop):
    cdef NewtonSystem system
    cdef Point point
    cdef Direction direction, correction


cdef class RightSide(CorrectionLoop):
    cdef long kind
    cdef double target, primal_step, dual_step

    cdef void run_block(self, long first, long last, double* result) noexcept nogil
    cdef void set_changes(self, long first, long last) noexcept nogil


cdef class Recovery(CorrectionLoop):
    cdef double least_weight

    cdef void run_block(self, long first, long last, double* result) noexcept nogil
    cdef void test_ratios(self, const double* rate, const double* change, long first, long last, double* fall) noexcept nogil
    cdef double weight(self, long which) noexcept nogil
    cdef double best_weight(self, bint is_dual, double* step) noexcept nogil


cdef class Addition(CorrectionLoop):
    cdef double primal_weight, dual_weight

    cdef void run_block(self, long first, long last, double* result) noexcept nogil
    cdef void add_rates(self, long first, long last) noexcept nogil


cdef void add(double* to, double weight, const double* of, long first, long last) noexcept nogil


@cython.final
cdef class DirectionSolver:
    cdef NewtonSystem system
    cdef RightSide right_side
    cdef Recovery recovery
    cdef Addition addition

    cdef int find(self, long kind, const double* row_residual, double least_weight) except -1 nogil
    cdef void add(self, double primal_weight, double dual_weight) noexcept nogil
