from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena

cdef long PASSES
cdef double LARGEST_UNIT

cpdef mean_balancing_units(Matrix matrix)
cdef double inverse_mean(double total, long count) noexcept nogil
