cdef double LARGE

cdef void* items(object array, Py_ssize_t size, Py_ssize_t length) except? NULL
cdef double* doubles(object array, Py_ssize_t length) except? NULL
cdef int* ints(object array, Py_ssize_t length) except? NULL
cdef long long* longs(object array, Py_ssize_t length) except? NULL
cdef signed char* flags(object array, Py_ssize_t length) except? NULL
