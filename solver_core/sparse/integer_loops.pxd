# Range checks of the integers that kernels are given. Each says whether any is outside `range(least, limit)`.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "integer_loops.h" nogil:
    bint any_outside(const int* items, long n, int least, int limit)
    bint widen_and_check(int* wide, const signed char* narrow, long n, int least, int limit)
