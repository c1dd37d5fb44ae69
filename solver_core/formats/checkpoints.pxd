cdef int checkpoint_with_gil() except -1 with gil


cdef inline int periodic_checkpoint(Py_ssize_t step) except -1 nogil:
    return checkpoint_with_gil() if step & 0x1FFFF == 0x1FFFF else 0
