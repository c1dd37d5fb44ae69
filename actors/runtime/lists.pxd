# `list.pop` frees the storage of a list that it empties, and a host's queues empty on every hop.

cdef extern from *:
    """
    static inline PyObject *pop_keeping_room(PyObject *list, Py_ssize_t i) {
        PyObject **items = ((PyListObject *)list)->ob_item, *item = items[i];
        Py_ssize_t last = PyList_GET_SIZE(list) - 1;
        if (i < last) memmove(items + i, items + i + 1, (last - i) * sizeof item);
        Py_SET_SIZE(list, last);
        return item;
    }
    """
    object pop_keeping_room(list items, Py_ssize_t i)
