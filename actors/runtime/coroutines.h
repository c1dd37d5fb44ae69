/* The C functions that host.pxd and inbox.pxd declare. Those files say what they are for. */

#ifndef ASYNPLEX_COROUTINES_H
#define ASYNPLEX_COROUTINES_H

#include <Python.h>

/* `coroutine.send(None)`, which says whether it returned and does not raise StopIteration. */
static inline PyObject *advance(PyObject *coroutine, int *returned) {
    PyObject *result;
    *returned = PyIter_Send(coroutine, Py_None, &result) == PYGEN_RETURN;
    return result;
}

static inline PyObject *next_by_send(PyObject *iterator) {
    PyObject *result;
    if (Py_TYPE(iterator)->tp_as_async->am_send(iterator, Py_None, &result) != PYGEN_RETURN) return result;
    PyErr_SetObject(PyExc_StopIteration, result);
    Py_DECREF(result);
    return NULL;
}

/* Makes a class's instances iterators, whose every step is a call of `send`. Cython cannot fill that slot. */
static inline void set_send(PyObject *kind, void *send) {
    static PyAsyncMethods methods;
    methods.am_send = (sendfunc)send;
    ((PyTypeObject *)kind)->tp_as_async = &methods;
    ((PyTypeObject *)kind)->tp_iter = PyObject_SelfIter;
    ((PyTypeObject *)kind)->tp_iternext = next_by_send;
}

static inline int send_result(PyObject **result, PyObject *value, int is_last) {
    *result = Py_NewRef(value);
    return is_last ? PYGEN_RETURN : PYGEN_NEXT;
}

#endif
