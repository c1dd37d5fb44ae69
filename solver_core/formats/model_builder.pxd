cimport cython

from asynplex.solver_core.formats.scanner cimport Scanner
from asynplex.solver_core.formats.tables cimport FloatList, IntList, NameTable


cdef class ModelBuilder:
    cdef readonly Scanner scanner
    cdef readonly NameTable rows, columns
    cdef readonly FloatList row_lower, row_upper, col_lower, col_upper, entry_value
    cdef readonly IntList is_constraint, entry_row, entry_column
    cdef readonly int objective
    cdef readonly bint maximize, sense_given
    cdef readonly double offset
    cdef IntList lower_given, upper_given
    cdef bint relax
    cdef int uncounted_row, uncounted_entries
    cdef long long max_rows, max_columns, max_nonzeros

    cdef int add_row(self, double lower, double upper, bint is_constraint) except -1 nogil
    cdef int find_or_add_column(self) except -1 nogil
    cdef int add_entry(self, int row, int column, double value) except -1 nogil
    cdef int check_finite(self, double value) except -1 nogil
    cdef int check_bounds(self, double lower, double upper) except -1 nogil
    cdef int set_lower(self, int column, double value) except -1 nogil
    cdef int set_upper(self, int column, double value) except -1 nogil
    cdef bint has_lower(self, int column) noexcept nogil
    cdef bint has_upper(self, int column) noexcept nogil
    cdef int warn_of_cut(self) except -1 nogil
    cdef int allow_integer(self) except -1 nogil
