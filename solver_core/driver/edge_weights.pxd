cimport cython

from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.simplex.fresh cimport FreshBasis

cdef double LEAST_WEIGHT
cdef int BASIC, SAMPLES, MAX_EXACT


@cython.locals(count=long, affordable=bint)
cpdef object edge_weights(FreshBasis fresh, object movable, object reference, double budget)
@cython.locals(state=cython.longlong)
cpdef object row_weights(FreshBasis fresh)
@cython.locals(exact=long)
cpdef object with_new_rows(FreshBasis fresh, object known, double tolerance)
