cimport cython

from asynplex.solver_core.primal.update cimport PrimalUpdate
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.packed_vector cimport PackedVector


cdef class CandidatePool:
    cdef Arena arena
    cdef int size
    cdef int* is_selected
    cdef int* rejected_at
    cdef readonly object start
    cdef readonly PackedVector candidates
    cdef readonly int basis
    cdef readonly double score, gain, work

    cdef int checked(self, long column) except -1
    cpdef note_leaving(self, long column)
    @cython.locals(prices=PrimalUpdate)
    cpdef update(self, int basis, object update)
    cpdef reject(self, long column, int basis, double reduced_cost, double weight)
    cpdef long take(self) except -2
