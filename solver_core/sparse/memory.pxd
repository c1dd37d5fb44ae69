cimport cython
from libc.stdint cimport uint64_t

cdef object FLOAT64, INT32, INT8, as_contiguous, empty


@cython.no_gc
cdef class Arena:
    cdef void** blocks
    cdef int count, capacity
    cdef object borrowed, newest

    cdef void* allocate(self, Py_ssize_t size, bint zeroed) except NULL nogil
    cdef void* resize(self, void* block, Py_ssize_t size) except NULL nogil
    cdef double* doubles(self, Py_ssize_t length) except NULL nogil
    cdef int* ints(self, Py_ssize_t length) except NULL nogil
    cdef uint64_t* words(self, Py_ssize_t length) except NULL nogil
    cdef double* blank_doubles(self, Py_ssize_t length) except NULL nogil
    cdef int* blank_ints(self, Py_ssize_t length) except NULL nogil
    cdef double* resize_doubles(self, double* block, Py_ssize_t length) except NULL nogil
    cdef int* resize_ints(self, int* block, Py_ssize_t length) except NULL nogil

    @cython.locals(is_right=bint)
    cdef void* borrow(self, object array, object dtype, Py_ssize_t length) except NULL
    cdef void* load(self, object array, object dtype, Py_ssize_t length, int item_size) except NULL
    cdef double* borrow_doubles(self, object array, Py_ssize_t length) except NULL
    cdef double* load_doubles(self, object array, Py_ssize_t length) except NULL
    @cython.locals(out_of_range=int)
    cdef int* load_ints(self, object array, Py_ssize_t length, int least, int limit) except NULL
    cdef double* new_array(self, Py_ssize_t length) except NULL
    cdef object export(self, const void* block, object dtype, Py_ssize_t length)
    cdef object export_doubles(self, const double* block, Py_ssize_t length)
    cdef object export_ints(self, const int* block, Py_ssize_t length)
    cdef object export_statuses(self, const int* block, Py_ssize_t length)
