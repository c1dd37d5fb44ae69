from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.factor.factors cimport Factors
from asynplex.solver_core.simplex.change cimport Change
from asynplex.solver_core.threads.preemption cimport Preemption
from asynplex.solver_core.simplex.refinement cimport Refiner
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.threads.thread_pool cimport ThreadPool

cdef double PIVOT_DRIFT, PIVOT_MISMATCH, ACTOR_OVERHEAD


cdef class SimplexState:
    cdef Matrix matrix
    cdef readonly BasisFactorisation factorisation
    cdef ThreadPool thread_pool
    cdef readonly Preemption preemption
    cdef Refiner refiner
    cdef readonly int basis, factored, iterations
    cdef readonly double work
    cdef readonly bint inaccurate
    cdef bint is_newly_factored

    cpdef install(self, Factors factors, int basis)
    cpdef double apply(self, Change change) except -1
    cdef double count_work(self, double work) noexcept
    cdef double move(self, Change change) except -1
    cdef void note_mismatch(self, double mismatch) noexcept
    cpdef double take_eta_work(self) except -1
