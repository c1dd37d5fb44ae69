/* The C functions that ndarray.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_NDARRAY_H
#define ASYNPLEX_NDARRAY_H

#include <Python.h>

/* The first fields of a NumPy array. They are part of NumPy's ABI, since its headers read them inline. */
typedef struct {
    PyObject_HEAD
    char *data;
    int dimensions;
    Py_ssize_t *shape, *strides;
    PyObject *base, *dtype;
    int flags;
} ArrayFields;

enum { ARRAY_IS_CONTIGUOUS = 0x1, ARRAY_IS_ALIGNED = 0x100 };

static inline void *plain_items(PyObject *array, PyObject *ndarray, PyObject *dtype, Py_ssize_t length) {
    const ArrayFields *fields = (const ArrayFields *)array;
    const int plain = ARRAY_IS_CONTIGUOUS | ARRAY_IS_ALIGNED;
    if ((PyObject *)Py_TYPE(array) != ndarray || fields->dtype != dtype || fields->dimensions != 1) return NULL;
    return fields->shape[0] == length && (fields->flags & plain) == plain ? fields->data : NULL;
}

#endif
