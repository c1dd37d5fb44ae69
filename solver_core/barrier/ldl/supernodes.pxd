cimport cython

from asynplex.solver_core.barrier.ldl.elimination_tree cimport EliminationTree
from asynplex.solver_core.barrier.ldl.work_counter cimport WorkCounter
from asynplex.solver_core.sparse.memory cimport Arena


@cython.final
cdef class Supernodes:
    cdef Arena arena
    cdef readonly EliminationTree tree
    cdef int* last
    cdef int* width
    cdef readonly double factor_work, solve_work

    cdef int build(self, EliminationTree tree, long longest_plain, WorkCounter counter) except -1
    cdef void find_exact(self, long longest_plain, int* has_merged) noexcept nogil
    cdef int amalgamate(self, WorkCounter counter) except -1 nogil
    cdef double factor_work_of(self, long j) noexcept nogil
    cdef double solve_work_of(self, long j) noexcept nogil


cdef double work_of(double width, double below) noexcept nogil
