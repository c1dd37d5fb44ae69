# Passes over all variables in which the status decides what is done.
#
# Statuses follow no pattern, so a branch on them is often mispredicted. These loops have none, and vectorise.

cimport asynplex.solver_core.numerics.intrinsics


cdef extern from "status_loops.h" nogil:
    # Make every variable nonbasic: where its status says if its bounds allow that, or else at a finite bound,
    # the lower for choice, or else at zero.
    void place_on_bounds(int* status, double* x, const double* lower, const double* upper, long n)

    bint any_nonbasic_differs(const int* status, const double* x, const double* other, long n)

    # The direction in which each variable may enter: 1, -1, or 0 if it is basic or fixed. Returns how many
    # are nonbasic at zero.
    int find_moves(signed char* move, const int* status, const double* lower, const double* upper, long n)

    # How far a reduced cost is on the wrong side of zero.
    double dual_infeasibility(int status, double reduced, double lower, double upper)
    long count_dual_infeasibilities(
        const int* status, const double* reduced, const double* lower, const double* upper, double tolerance, long n
    )

    # Move each nonbasic cost further to its feasible side. `draw` holds random numbers below 2 ** 31.
    void perturb_costs(
        double* cost, double* reduced, const int* status, const double* lower, const double* upper,
        const int* draw, double size, long n
    )
