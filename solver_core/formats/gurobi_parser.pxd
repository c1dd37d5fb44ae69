cimport cython

from asynplex.solver_core.formats.lp_sections cimport LpSections
from asynplex.solver_core.formats.tables cimport IntList, NameTable


cdef class GurobiParser(LpSections):
    cdef readonly IntList ambiguous_columns, duplicate_labels
    cdef readonly bint split_a_name
    cdef readonly int constant_terms
    cdef int constant_entry
    cdef double first_constant, last_constant
    cdef NameTable known, split_words

    cdef int read_costs(self) except -1 nogil
    cdef int read_constraint(self) except -1 nogil
    cdef int read_sum(self, int row) except -1 nogil
    cdef int split_first_sign(self) except -1 nogil
    cdef int read_term(self, int row, double value) except -1 nogil
    cdef int variable(self) except -1 nogil
    @cython.locals(is_ambiguous=bint)
    cdef int check_ambiguous(self, int column) except -1 nogil
    cdef bint at_constant(self) noexcept nogil
    cdef int read_bound(self) except -1 nogil
    cdef int separate_constant(self, int column) except -1 nogil
    @cython.locals(found=bint)
    cdef bint at_outer_number(self) noexcept nogil
