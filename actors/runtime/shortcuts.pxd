# The few steps of a hop for which CPython's C interface has a much shorter way than Python's syntax.

cdef extern from *:
    """
    /* `list.pop` frees the storage of a list that it empties, and a host's queues empty on every hop. */
    static inline PyObject *pop_keeping_room(PyObject *list, Py_ssize_t i) {
        PyObject **items = ((PyListObject *)list)->ob_item, *item = items[i];
        Py_ssize_t last = PyList_GET_SIZE(list) - 1;
        if (i < last) memmove(items + i, items + i + 1, (last - i) * sizeof item);
        Py_SET_SIZE(list, last);
        return item;
    }

    /* `item in items`, by identity. */
    static inline int is_among(PyObject *item, PyObject *items) {
        for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(items); i++)
            if (PyTuple_GET_ITEM(items, i) == item) return 1;
        return 0;
    }

    /* `coroutine.send(None)`, which says whether it returned and does not raise StopIteration. */
    static inline PyObject *advance(PyObject *coroutine, int *returned) {
        PyObject *result;
        *returned = PyIter_Send(coroutine, Py_None, &result) == PYGEN_RETURN;
        return result;
    }

    /* Lets one class be awaited with no generator. Its `__next__` gives None to wait, and then the result. */
    static iternextfunc result_or_none;

    static PySendResult send_to_awaitable(PyObject *self, PyObject *sent, PyObject **result) {
        *result = result_or_none(self);
        return *result == NULL ? PYGEN_ERROR : *result == Py_None ? PYGEN_NEXT : PYGEN_RETURN;
    }

    static PyObject *next_of_awaitable(PyObject *self) {
        PyObject *result = result_or_none(self);
        if (result == NULL || result == Py_None) return result;
        PyErr_SetObject(PyExc_StopIteration, result);
        Py_DECREF(result);
        return NULL;
    }

    static inline void await_by_next(PyObject *kind) {
        PyTypeObject *type = (PyTypeObject *)kind;
        if (type->tp_iternext != next_of_awaitable) result_or_none = type->tp_iternext;
        type->tp_iternext = next_of_awaitable;
        type->tp_as_async->am_send = send_to_awaitable;
    }
    """
    object pop_keeping_room(list items, Py_ssize_t i)
    bint is_among(object item, tuple items)
    object advance(object coroutine, bint* returned)
    void await_by_next(object kind)
