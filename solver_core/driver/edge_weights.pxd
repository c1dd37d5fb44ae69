cimport cython

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.simplex.fresh cimport FreshBasis

cdef double LEAST_WEIGHT
cdef int BASIC, SAMPLES


@cython.locals(count=long, affordable=bint)
cpdef object edge_weights(FreshBasis fresh, object movable, object reference, double budget)
@cython.locals(state=cython.longlong)
cpdef object row_weights(FreshBasis fresh)
