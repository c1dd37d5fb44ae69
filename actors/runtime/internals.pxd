from cpython.object cimport PyObject

cdef extern from "slots.h":
    void set_constructor(object kind, void* constructor)
    PyObject* class_attributes(object kind)
    PyObject* address_of(object value)
    object allocate(object kind)
    void set_slot(object instance, object slot, PyObject* value)
    Py_ssize_t PyVectorcall_NARGS(size_t given)

cdef extern from "structmember.h":
    pass

cdef object construct(object kind, PyObject** values, size_t given, PyObject* names)
