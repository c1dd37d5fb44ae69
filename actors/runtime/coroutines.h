/* The C functions that host.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_COROUTINES_H
#define ASYNPLEX_COROUTINES_H

#include <Python.h>

/* `coroutine.send(None)`, which says whether it returned and does not raise StopIteration. */
static inline PyObject *advance(PyObject *coroutine, int *returned) {
    PyObject *result;
    *returned = PyIter_Send(coroutine, Py_None, &result) == PYGEN_RETURN;
    return result;
}

#endif
