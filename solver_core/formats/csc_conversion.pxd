cimport cython

from asynplex.solver_core.formats.model_builder cimport ModelBuilder
from asynplex.solver_core.inputs.compressed cimport CscMatrix


@cython.locals(matrix=CscMatrix)
cpdef tuple to_costs_and_matrix(ModelBuilder builder)
@cython.locals(count=int)
cdef int number_constraints(ModelBuilder builder) except -1 nogil
@cython.locals(by_row=bint, by_column=bint, falls=bint)
cdef bint is_in_order(ModelBuilder builder) except -1 nogil
cdef int find_starts(int* keys, int entries, int* starts, int count) except -1 nogil
cdef object order_by_row(ModelBuilder builder)
@cython.locals(matrix=CscMatrix, in_order=bint)
cdef CscMatrix by_columns(ModelBuilder builder)
cdef int keep_constraints(ModelBuilder builder, CscMatrix matrix, double* costs) except -1 nogil
cdef int refuse_repeat(ModelBuilder builder, int row, int column) except -1 with gil
