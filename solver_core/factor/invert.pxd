from asynplex.solver_core.factor.dense cimport DenseBlock
from asynplex.solver_core.factor.elimination cimport Elimination
from asynplex.solver_core.factor.factors cimport Factors
from asynplex.solver_core.factor.markowitz cimport Markowitz
from asynplex.solver_core.factor.singletons cimport Singletons
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.threads.stop_flag cimport StopFlag
from asynplex.solver_core.threads.thread_pool cimport Job, ThreadPool

cdef double MOST_GROWTH


cdef class Inverter(Job):
    cdef Matrix matrix
    cdef StopFlag stop
    cdef Elimination elimination
    cdef Singletons singletons
    cdef Markowitz markowitz
    cdef DenseBlock dense
    cdef Arena scratch
    cdef int* variables
    cdef Factors factors

    cdef int prepare(self, object basic) except -1
    cdef int run(self) except -1 nogil
    cdef double eliminate(self) except -1 nogil
    cdef Factors result(self)
