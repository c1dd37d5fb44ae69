from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix
from asynplex.solver_core.sparse.vector cimport SparseVector


cdef class Tableau:
    cdef BasisFactorisation factorisation
    cdef Matrix matrix
    cdef readonly int size

    cdef double direction(self, long variable, double scale, SparseVector result) noexcept nogil


cdef class TableauColumns(Tableau):
    cdef double direction(self, long variable, double scale, SparseVector result) noexcept nogil


cdef class TableauRows(Tableau):
    cdef Arena arena
    cdef RowMatrix by_rows
    cdef SparseVector multipliers
    cdef int* dependent
    cdef int* place
    cdef int* position
    cdef long entries

    cdef double direction(self, long variable, double scale, SparseVector result) noexcept nogil
    cdef void price_by_rows(self, SparseVector result) noexcept nogil
    cdef void price_by_columns(self, SparseVector result) noexcept nogil
