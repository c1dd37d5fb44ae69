# Eight ratio tests in one pass. For weights evenly spaced from 1 down to `least`, each item of `fall` is raised
# to the largest `-(rate[k] + weight * change[k])`.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "ratio_loops.h" nogil:
    void steepest_falls(const double* rate, const double* change, long n, double least, double* fall)
