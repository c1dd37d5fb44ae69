# The innermost loops of the triangular solves. They may read up to three numbers past a block's end.
#
# `x` holds `sides` right-hand sides, one or two, `stride` apart. `scratch` has room for a panel's height plus
# eight. The forward functions solve with L, and the backward ones with D Lᵀ.

from asynplex.solver_core.barrier.ldl.block cimport Block


cdef extern from "solve_loops.h" nogil:
    ctypedef struct Solve:
        const double* value
        const int* rows
        double* x
        long sides, stride

    void forward_block(const Solve* solve, const Block* block, double* scratch)
    void backward_block(const Solve* solve, const Block* block, double* scratch)

    # So that threads can share the rectangle below a panel's triangle, that can be done apart. An `end` equal
    # to the panel's width then solves with the triangle alone. The division by D goes with the rectangle.
    void forward_panel(const Solve* solve, const Block* panel, long end, double* scratch)
    void forward_rectangle(const Solve* solve, const Block* panel, long first_row, long end_row, double* scratch)
    void backward_rectangle(const Solve* solve, const Block* panel, long first_column, long end_column, double* scratch)
    void backward_panel(const Solve* solve, const Block* panel, long end, double* scratch)
