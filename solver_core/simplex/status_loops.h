/* The C functions that status_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_STATUS_LOOPS_H
#define ASYNPLEX_STATUS_LOOPS_H

#include <math.h>

#include "../numerics/intrinsics.h"

enum { STATUS_BASIC, STATUS_AT_LOWER, STATUS_AT_UPPER, STATUS_AT_ZERO }; /* as in `BasisStatus` */

MULTIVERSIONED static void place_on_bounds(
    int *restrict status, double *restrict x, const double *lower, const double *upper, long n
) {
    for (long j = 0; j < n; j++) {
        double low = lower[j], up = upper[j];
        int64_t given = status[j], has_lower = low > -INFINITY, has_upper = up < INFINITY;
        int64_t stays = (given == STATUS_AT_ZERO) & (low < 0.0) & (up > 0.0);
        int64_t at_upper = ~stays & has_upper & ((given == STATUS_AT_UPPER) | !has_lower);
        int64_t at_lower = ~stays & ~at_upper & has_lower;
        x[j] = at_lower ? low : at_upper ? up : 0.0;
        status[j] = STATUS_AT_ZERO - at_upper - 2 * at_lower;
    }
}

MULTIVERSIONED static int any_nonbasic_differs(const int *status, const double *x, const double *other, long n) {
    long count = 0;
    for (long j = 0; j < n; j++) count += ((double)status[j] != STATUS_BASIC) & (x[j] != other[j]);
    return count != 0;
}

MULTIVERSIONED static int find_moves(
    signed char *restrict move, const int *status, const double *lower, const double *upper, long n
) {
    int at_zero = 0;
    for (long j = 0; j < n; j++) {
        int direction = (status[j] != STATUS_BASIC) - 2 * (status[j] == STATUS_AT_UPPER);
        move[j] = lower[j] < upper[j] ? direction : 0;
        at_zero += status[j] == STATUS_AT_ZERO;
    }
    return at_zero;
}

/* The sign that a variable's reduced cost must have, or 0 if it is basic, fixed or at zero. */
static inline double feasible_sign(int status, double lower, double upper) {
    double sign = (status == STATUS_AT_LOWER) - (status == STATUS_AT_UPPER);
    return lower < upper ? sign : 0.0;
}

static inline double dual_infeasibility(int status, double reduced, double lower, double upper) {
    return (double)status == STATUS_AT_ZERO ? fabs(reduced) : -feasible_sign(status, lower, upper) * reduced;
}

MULTIVERSIONED static long count_dual_infeasibilities(
    const int *status, const double *reduced, const double *lower, const double *upper, double tolerance, long n
) {
    long count = 0;
    for (long j = 0; j < n; j++) count += dual_infeasibility(status[j], reduced[j], lower[j], upper[j]) > tolerance;
    return count;
}

MULTIVERSIONED static void perturb_costs(
    double *restrict cost, double *restrict reduced, const int *status, const double *lower, const double *upper,
    const int *draw, double size, long n
) {
    for (long j = 0; j < n; j++) {
        double sign = feasible_sign(status[j], lower[j], upper[j]);
        double amount = sign * size * (1.0 + draw[j] / 2147483648.0) * (1.0 + fabs(cost[j]));
        cost[j] += amount;
        reduced[j] += amount;
    }
}

#endif
