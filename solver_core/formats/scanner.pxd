cimport cython
from libc.stdint cimport uint64_t

from asynplex.solver_core.formats.tables cimport IntList, NameTable

cdef double INFINITE
cdef int OVERHEAD
cdef double[23] POWERS_OF_TEN


cdef class Scanner:
    cdef readonly str file
    cdef readonly long long line
    cdef readonly NameTable comments
    cdef readonly object limits
    cdef object blocks
    cdef bytes block
    cdef const unsigned char* text
    cdef Py_ssize_t size, line_start, line_end, start, stop, max_line_bytes, skipped_bytes, name_bytes_left
    cdef double value
    cdef char[840] digits
    cdef NameTable causes
    cdef IntList repeats
    cdef list first_warnings

    cdef bint next_block(self) except -1 with gil
    cdef bint next_line(self) except -1 nogil
    cdef int refuse_length(self, Py_ssize_t length) except -1 with gil
    cdef int refuse_size(self, const char* limit) except -1 with gil
    cdef Py_ssize_t skip_blanks(self, Py_ssize_t position) noexcept nogil
    cdef Py_ssize_t skip_word(self, Py_ssize_t position) noexcept nogil
    cdef int keep_comment(self, Py_ssize_t position) except -1 nogil

    @cython.locals(i=Py_ssize_t, k=Py_ssize_t)
    cdef bint is_keyword(self, const char* choices) noexcept nogil
    cdef int find_in(self, NameTable table) noexcept nogil
    cdef int add_to(self, NameTable table) except -1 nogil
    cdef int add_name(self, NameTable table, int overhead) except -1 nogil
    cdef bint repeats_name(self, NameTable table, int number) noexcept nogil
    cdef int select_name(self, NameTable table, int number) except -1 with gil

    @cython.locals(first=Py_ssize_t)
    cdef bint is_number(self) noexcept nogil
    @cython.locals(mantissa=uint64_t, figures=Py_ssize_t, exponent=cython.longlong, power=cython.longlong, point=bint, i=Py_ssize_t, k=Py_ssize_t)
    cdef Py_ssize_t scan_decimal(self, Py_ssize_t start, bint fortran) noexcept nogil
    @cython.locals(count=int)
    cdef double round_long(self, Py_ssize_t start, Py_ssize_t stop, long long exponent) noexcept nogil

    cdef str describe(self, const char* cause)
    cdef int fail(self, const char* cause) except -1 with gil
    cdef int warn(self, const char* cause) except -1 nogil
    cdef int warn_of_name(self, NameTable table, int number, const char* cause) except -1 nogil
    cdef int add_warning(self, const char* cause) except -1 with gil
