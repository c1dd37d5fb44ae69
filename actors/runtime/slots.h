/* The C functions that internals.pxd declares. That file says what they are for. */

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

#endif
