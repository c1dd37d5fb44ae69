from asynplex.solver_core.factor.inverse cimport Inverse
from asynplex.solver_core.matrix cimport Matrix
from asynplex.solver_core.memory cimport Arena
from asynplex.solver_core.vector cimport SparseVector


cpdef object edge_lengths(Matrix matrix, Inverse inverse, object columns, double budget)
