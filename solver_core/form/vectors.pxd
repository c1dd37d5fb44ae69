cimport cython

from asynplex.solver_core.sparse.memory cimport Arena


@cython.locals(count=long)
cpdef long differences(object first, object second) except -1
@cython.locals(crossed=int)
cpdef bint any_above(object first, object second) except -1
cpdef object joined(object first, object second)
cpdef object padded(object vector, long length)
cpdef object with_sign(object vector, long length, double sign)
cpdef object product(object first, object second, double factor)
cpdef object gathered(object vector, object source, double otherwise)
@cython.locals(lost=long, lost_rows=long)
cpdef object renumbered_basis(object basic, object source, long variables)
