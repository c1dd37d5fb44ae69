# The memory of a NumPy array, read from the array's own fields.
#
# A small re-solve passes about a hundred arrays to kernels, and the buffer protocol would add a tenth to its time.

cdef extern from "ndarray.h":
    # NULL unless `array` is exactly an `ndarray` of this `dtype` object, with `length` items in a row.
    void* plain_items(object array, object ndarray, object dtype, Py_ssize_t length)
