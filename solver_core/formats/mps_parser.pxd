cimport cython

from asynplex.solver_core.formats.model_builder cimport ModelBuilder
from asynplex.solver_core.formats.mps_fields cimport MpsFields
from asynplex.solver_core.formats.tables cimport FloatList, IntList, NameTable

cdef int START, OBJSENSE, OBJNAME, REFROW, ROWS, COLUMNS, RHS, RANGES, BOUNDS, ENDATA


@cython.final
cdef class MpsParser(ModelBuilder):
    cdef readonly MpsFields fields
    cdef int section, column
    cdef bint has_rows, has_columns, in_markers, in_cuts, awaits_reference
    cdef IntList kind, last_column, marked, lower_set, upper_set
    cdef FloatList rhs, span
    cdef NameTable objective_name, rhs_sets, range_sets, bound_sets
    cdef int current_set

    cdef int read_all(self) except -1 nogil
    @cython.locals(awaits_name=bint)
    cdef bint read_heading(self) except -1 nogil
    cdef int match_heading(self) noexcept nogil
    cdef int refuse_nonlinear(self) except -1 nogil
    cdef int read_data(self) except -1 nogil
    cdef int read_sense(self, int k) except -1 nogil
    cdef int read_objective_name(self, int k) except -1 nogil
    cdef int read_row(self) except -1 nogil
    cdef bint read_marker(self) except -1 nogil
    cdef int read_entries(self) except -1 nogil
    cdef int start_column(self) except -1 nogil
    cdef int row_at(self, int k) except -1 nogil
    cdef int choose_set(self, NameTable sets, int k) except -1 nogil
    cdef int read_row_values(self, NameTable sets, FloatList values) except -1 nogil
    @cython.locals(valued=bint)
    cdef int read_bound(self) except -1 nogil
    cdef bint names_bound_set(self, bint valued) noexcept nogil
    @cython.locals(lower_taken=bint, upper_taken=bint)
    cdef int apply_bound(self, int column, double lower, double upper) except -1 nogil
    cdef int expect_end(self, int k) except -1 nogil
    @cython.locals(below=bint)
    cdef int finish_rows(self) except -1 nogil
    cdef int finish_columns(self) except -1 nogil
