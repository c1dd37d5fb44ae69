# The innermost loops of the numerical factorisation. They may read up to seven numbers past a block's end.

from asynplex.solver_core.barrier.ldl.block cimport Block


cdef extern from "factor_loops.h" nogil:
    # Pivot k belongs to vertex v = order[k]. It is diagonal[v] plus its updates, unless sign[k] times that is
    # at most threshold[v]. Then it is sign[k] * replacement.
    ctypedef struct Pivots:
        const int* order
        const signed char* sign
        const double* diagonal
        const double* threshold
        double replacement
        double* pivot
        signed char* is_replaced

    # target[place[i], place[j]] -= the sum over k of source[i, k] * pivot[k] * source[j, k], for j <= i.
    ctypedef struct Update:
        double* target
        const double* source
        const double* pivot
        const int* place
        long target_height, source_height, rows, columns, depth

    ctypedef void (*Gemm)(
        const char*, const char*, int*, int*, int*, double*, const double*, int*, const double*, int*, double*, double*, int*
    ) noexcept nogil

    void eliminate_run(const Block* run, double* value, const int* target, const Pivots* pivots)
    # Finishes up to four columns of a panel, from `begin`, which lack only their updates to each other.
    void eliminate_columns(const Block* panel, long begin, long end, double* value, const Pivots* pivots)
    # These two apply an update to its rows from `begin` to `end`. `scaled` needs room for columns * depth
    # numbers, and `product` for columns * (end - begin). The second fills `scaled` only when `begin` is 0.
    void update_by_loops(const Update* update, long begin, long end, double* scaled)
    void update_by_blas(const Update* update, long begin, long end, double* scaled, double* product, Gemm gemm)
