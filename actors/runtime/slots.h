/* The C functions that internals.pxd, scheduler.pxd and inbox.pxd declare. Those files say what they are for. */

#ifndef ASYNPLEX_SLOTS_H
#define ASYNPLEX_SLOTS_H

#include <Python.h>

static inline void set_constructor(PyObject *kind, void *constructor) {
    ((PyTypeObject *)kind)->tp_vectorcall = (vectorcallfunc)constructor;
    Py_TYPE(kind)->tp_call = PyVectorcall_Call;
    Py_TYPE(kind)->tp_flags |= Py_TPFLAGS_HAVE_VECTORCALL;
}
#define class_attributes(kind) (((PyTypeObject *)(kind))->tp_dict)
#define address_of(object) (object)
#define allocate(kind) PyType_GenericAlloc((PyTypeObject *)(kind), 0)
#define set_slot(object, slot, value) \
    (*(PyObject **)((char *)(object) + ((PyMemberDescrObject *)(slot))->d_member->offset) = Py_NewRef(value))

/* `kind in kinds`, without asking each of the others whether it is equal. */
static inline int is_among(PyObject *kind, PyObject *kinds) {
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(kinds); i++)
        if (PyTuple_GET_ITEM(kinds, i) == kind) return 1;
    return 0;
}

/* `list.pop(i)`, but the list keeps its memory. A queue would otherwise free it each time that it empties. */
static inline PyObject *pop_at(PyObject *list, Py_ssize_t i) {
    PyObject **items = PySequence_Fast_ITEMS(list), *item = items[i];
    Py_ssize_t left = PyList_GET_SIZE(list) - 1;
    if (left > i) memmove(items + i, items + i + 1, (left - i) * sizeof *items);
    Py_SET_SIZE(list, left);
    return item;
}

#endif
