cimport cython

from asynplex.solver_core.crossover.tableau cimport Tableau
from asynplex.solver_core.factor.eta_solver cimport EtaSolver
from asynplex.solver_core.factor.etas cimport EtaFile
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.stop_flag cimport StopFlag

cdef double DROP, HUGE_STEP, DIRECTION_DROP, HARRIS_TOLERANCE, LEAST_PIVOT, LEAST_SLOPE, MOST_GROWTH


cdef struct Dependent:
    double value, lower, upper
    float cost
    int variable


@cython.final
cdef class Pushes:
    cdef Arena arena
    cdef Tableau tableau
    cdef StopFlag stop
    cdef EtaFile etas
    cdef EtaSolver eta_solver
    cdef SparseVector direction
    cdef Dependent* dependents
    cdef double* value
    cdef double* lower
    cdef double* upper
    cdef double* cost
    cdef double* target
    cdef double* rate
    cdef int* queue
    cdef int* blocking
    cdef long variables, count
    cdef double largest_rate, slope, eta_work, eta_limit, growth, next_clock_reading
    cdef readonly long done, pivots
    cdef readonly double work

    cpdef bint has_ended(self) noexcept nogil
    cdef int push(self, long variable, double target) except -1 nogil
    cdef void compute_direction(self, long variable) noexcept nogil
    @cython.locals(count=long, chosen=long)
    cdef long ratio_test(self, double step) noexcept nogil
    cdef double room(self, long k, double step) noexcept nogil
    cdef int pivot(self, long variable, long k, double step) except -1 nogil
    cdef void set_dependent(self, long place, long variable, double value) noexcept nogil
    cdef void move(self, double step) noexcept nogil
