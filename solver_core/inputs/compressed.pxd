cimport cython


@cython.final
cdef class CscMatrix:
    cdef readonly int rows, columns
    cdef readonly object start, index, value
    cdef int* starts
    cdef int* indices
    cdef double* values

    cdef CscMatrix make_read_only(self)
    cdef void copy(self, long to, CscMatrix source, long first, long stop) noexcept nogil
    cdef bint is_canonical(self) noexcept nogil
    cdef int sum_duplicates(self) noexcept nogil
    cpdef CscMatrix transposed(self)


@cython.locals(matrix=CscMatrix)
cdef CscMatrix wrap_arrays(int rows, int columns, object start, object index, object value)
cdef CscMatrix allocate(int rows, int columns, long entries)
cdef CscMatrix allocate_from_counts(int rows, int columns, object counts)

cpdef CscMatrix from_dense(object dense)
cpdef CscMatrix from_columns(int rows, int columns, object start, object index, object value)
cpdef CscMatrix from_rows(int rows, int columns, object start, object index, object value)
cpdef CscMatrix vstack(CscMatrix top, CscMatrix bottom)
cpdef CscMatrix hstack(CscMatrix left, CscMatrix right)
@cython.locals(rows=int, entries=long, to=long)
cpdef CscMatrix keeping_rows(CscMatrix matrix, object kept)
@cython.locals(columns=int, entries=long, k=long)
cpdef CscMatrix keeping_columns(CscMatrix matrix, object kept)
@cython.locals(to=long, e=long, ratio=double, largest=double)
cpdef tuple with_entries(CscMatrix matrix, object start, object index, object value)
cdef CscMatrix checked(int rows, int columns, object start, object index, object value)
