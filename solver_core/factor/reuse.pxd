cimport cython

from asynplex.solver_core.factor.factorisation cimport BasisFactorisation
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.vector cimport SparseVector

cdef int BASIC, MAX_NEW_ETAS, MAX_ETAS
cdef double PATCH_PIVOT


@cython.locals(gaps=long, count=long)
cpdef object reuse_factors(object known, Matrix matrix, object status, bint allows_etas)
