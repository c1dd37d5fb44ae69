cimport cython

from asynplex.solver_core.formats.model_builder cimport ModelBuilder
from asynplex.solver_core.formats.lp_tokens cimport LpTokens
from asynplex.solver_core.formats.tables cimport IntList

cdef int NO_HEADING, OBJECTIVE, CUTS, CONSTRAINTS, BOUNDS, GENERALS, BINARIES, SEMIS, SOS, OTHER, FINISH


cdef class LpSections(ModelBuilder):
    cdef readonly LpTokens tokens
    cdef int section
    cdef bint only_data_indented
    cdef IntList last_entry, is_binary

    cdef int read_all(self) except -1 nogil
    cdef int read_costs(self) except -1 nogil
    cdef int read_constraint(self) except -1 nogil
    cdef int read_bound(self) except -1 nogil
    cdef int variable(self) except -1 nogil

    cdef int match_two_word_heading(self) noexcept nogil
    cdef int match_heading(self) noexcept nogil
    cdef int heading(self) except -1 nogil

    cdef int read_objective(self) except -1 nogil
    @cython.locals(labelled=bint)
    cdef int start_row(self, bint is_constraint) except -1 nogil
    cdef int limit_row(self, int row, int relation, double value) except -1 nogil
    cdef int end_row(self) except -1 nogil
    cdef bint add_term(self, int row, int column, double value) except -1 nogil
    # Returning the error value takes the GIL, so it is a number that no model has.
    cdef double read_signs(self) except? -7e77 nogil
    cdef double signed_number(self) except? -7e77 nogil
    cdef bint at_relation(self) noexcept nogil
    cdef int read_relation(self) except -1 nogil

    cdef int start_column(self) except -1 nogil
    cdef int limit_column(self, int column, int relation, double value) except -1 nogil
    cdef int read_limit(self, int column, int first) except -1 nogil
    cdef int read_integer(self) except -1 nogil
    cdef int finish_columns(self) except -1 nogil


cdef int mirrored(int relation) noexcept nogil
