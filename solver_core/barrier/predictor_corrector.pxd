cimport cython

from asynplex.solver_core.barrier.direction cimport CENTRALITY, PREDICTOR, REFINEMENT, SECOND_ORDER, DirectionSolver
from asynplex.solver_core.barrier.newton_system cimport NewtonSystem
from asynplex.solver_core.barrier.point cimport Point
from asynplex.solver_core.barrier.residuals cimport Residuals
from asynplex.solver_core.barrier.step cimport Move, RatioTest

cdef double DECAY, REBALANCE, BALANCE_STEP, MAX_BALANCE
cdef double LEAST_CENTRING, MOST_CENTRING, TRIAL_FACTOR, TRIAL_INCREASE, LEAST_GAIN, WORTHWHILE_GAIN, LONG_STEP
cdef double ERROR_SHARE, GAP_SHARE, LEAST_ERROR, BREAKDOWN, REGULARISATION_FACTOR, MAX_REGULARISATION
cdef long MAX_REFINEMENTS


@cython.final
cdef class PredictorCorrector:
    cdef NewtonSystem system
    cdef Point point
    cdef readonly Residuals residuals
    cdef DirectionSolver solver
    cdef RatioTest ratio_test
    cdef Move move
    cdef readonly long factorisations, solves
    cdef readonly double best_error
    cdef long correctors
    cdef double regularisation, balance, primal_step, dual_step, primal_error, dual_error

    cdef void measure(self) noexcept nogil
    cdef double find_direction(self) except -1.0 nogil
    @cython.locals(has_gained=bint)
    cdef bint correct(self, long kind) except -1 nogil
    cdef double refine(self) except -1.0 nogil
    cdef double direction_error(self) noexcept nogil
    cdef int solve(self, long kind, double least_weight) except -1 nogil


cdef double within_factor(double ratio, double limit) noexcept nogil
