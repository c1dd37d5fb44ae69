cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.factor.etas cimport EtaFile
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector
from asynplex.solver_core.threads.preemption cimport Preemption

cdef double DROP, LINK_WORK, NOT_ZERO


@cython.final
cdef class EtaSolver:
    cdef Arena arena
    cdef EtaFile etas
    cdef Preemption preemption
    cdef long slots
    cdef double* total
    cdef uint64_t* marks
    cdef long waiting
    cdef double* waiting_eta[4]
    cdef long waiting_position[4]
    cdef double waiting_step[8]
    cdef double pivotal[8]

    cdef int resize_workspace(self) except -1 nogil
    @cython.locals(count=long, noted=long, eta=long, changed=bint)
    cdef double ftran(self, SparseVector vector, int first) noexcept nogil
    cdef void mark_pivots(self, long position, long first, long end) noexcept nogil
    @cython.locals(eta=long)
    cdef long take_first_mark(self, long first) noexcept nogil
    cdef double ftran_dense(self, double* x, long width, long first) noexcept nogil
    cdef inline double item(self, const double* x, long width, long position, long which) noexcept nogil
    cdef void apply_waiting(self, double* x, long width) noexcept nogil
    cdef double btran(self, SparseVector vector) noexcept nogil
    cdef double full_work(self) noexcept nogil
    cdef double btran_full(self, SparseVector vector) noexcept nogil
    cdef double btran_sparse(self, SparseVector vector) noexcept nogil
    cdef long add_to_totals(self, int position, double x, long end) noexcept nogil
