cimport cython

from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.verification.sums cimport Sums

cdef double CANCELLED, HUGE_UNITS


@cython.locals(matrix=Matrix, is_cancelled=bint, terms=double, doubt=double)
cpdef object farkas_margin(program, ray, least_size, x, unit, double rounding)
