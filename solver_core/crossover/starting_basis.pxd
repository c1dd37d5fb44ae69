cimport cython

from asynplex.solver_core.factor.dense cimport DenseBlock
from asynplex.solver_core.factor.elimination cimport Elimination
from asynplex.solver_core.factor.markowitz cimport Markowitz
from asynplex.solver_core.sparse.matrix cimport Matrix
from asynplex.solver_core.sparse.memory cimport Arena
from asynplex.solver_core.sparse.row_matrix cimport RowMatrix
from asynplex.solver_core.threads.stop_flag cimport StopFlag


@cython.locals(elimination=Elimination, markowitz=Markowitz, dense=DenseBlock, transposed=Matrix, count=long)
cpdef tuple starting_basis(RowMatrix by_rows, object candidates, object weight, StopFlag stop)

@cython.locals(count=long, j=long)
cdef Matrix weighted_transpose(RowMatrix by_rows, const int* candidate, const double* weight, long candidates)
