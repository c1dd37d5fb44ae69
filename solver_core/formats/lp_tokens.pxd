cimport cython

from asynplex.solver_core.formats.scanner cimport Scanner

cdef int END, LABEL, NAME, NUMBER, PLUS, MINUS, TIMES, AT_MOST, AT_LEAST, EQUALS


@cython.final
cdef class LpTokens(Scanner):
    cdef int kind, phrase
    cdef bint starts_line
    cdef public bint is_gurobi, from_cplex
    cdef readonly long long unspaced_signs, unspaced_numbers
    cdef readonly bint has_spaced_sign
    cdef Py_ssize_t position, count

    cdef int advance(self) except -1 nogil
    cdef int scan_operator(self) except -1 nogil
    cdef int scan_number(self) except -1 nogil
    cdef int scan_name(self) except -1 nogil
    cdef bint scan_label(self) except -1 nogil
    cdef bint ends_label(self) except -1 nogil
    @cython.locals(depth=Py_ssize_t)
    cdef Py_ssize_t name_end(self, Py_ssize_t position) noexcept nogil
    @cython.locals(closed=bint, is_non_ascii=bint)
    cdef int check_name(self) except -1 nogil
    cdef int refuse_suspect_name(self, const char* cause) except -1 nogil
    cdef int fail_for_operator(self, const char* cause) except -1 nogil
    cdef int check_symbols(self) except -1 with gil
    cdef int skip_comment(self) except -1 nogil
    cdef int count_unspaced(self, unsigned char first) except -1 nogil
    cdef bint ends_statement(self) noexcept nogil
    @cython.locals(is_lazy=bint)
    cdef void skip_lazy_level(self) noexcept nogil
    cdef int scan_word(self) except -1 nogil
    cdef bint is_operator(self, Py_ssize_t start) noexcept nogil
    cdef bint operand_follows(self) noexcept nogil
    cdef bint split_sign(self) noexcept nogil
    cdef int following(self) noexcept nogil
    cdef bint extend(self, const char* choices) noexcept nogil
