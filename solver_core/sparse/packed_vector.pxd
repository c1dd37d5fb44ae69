cimport cython

from asynplex.solver_core.sparse.packing cimport Packer, Unpacker


@cython.final
@cython.freelist(8)
cdef class PackedVector:
    cdef readonly int size, count, width
    cdef readonly bint is_dense
    cdef long room
    cdef int* index
    cdef double* value

    @staticmethod
    @cython.locals(entries=PackedVector)
    cdef PackedVector new(int size, int count, int width)
    @staticmethod
    cdef PackedVector dense(int size, bint zeroed)
    cdef int expect(self, int size, int width) except -1
    cdef Py_ssize_t packed_size(self) noexcept
    cdef int write(self, Packer packer) except -1
    @staticmethod
    cdef PackedVector read(Unpacker unpacker)
    @staticmethod
    cdef Py_ssize_t room_for(PackedVector entries) noexcept
    @staticmethod
    cdef int put(PackedVector entries, Packer packer) except -1
    @staticmethod
    cdef PackedVector take(Unpacker unpacker)
