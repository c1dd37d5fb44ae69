/* The C functions that status_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_STATUS_LOOPS_H
#define ASYNPLEX_STATUS_LOOPS_H

#include <math.h>

#include "../numerics/intrinsics.h"

enum { STATUS_AT_LOWER = 1, STATUS_AT_UPPER = 2, STATUS_AT_ZERO = 3 }; /* as in `BasisStatus` */

MULTIVERSIONED static void place_on_bounds(
    int *restrict status, double *restrict x, const double *lower, const double *upper, long n
) {
    for (long j = 0; j < n; j++) {
        double low = lower[j], up = upper[j], given = status[j];
        double place = low > -INFINITY ? STATUS_AT_LOWER : STATUS_AT_ZERO;
        place = (up < INFINITY) & ((given == STATUS_AT_UPPER) | (low == -INFINITY)) ? STATUS_AT_UPPER : place;
        place = (given == STATUS_AT_ZERO) & (low < 0.0) & (up > 0.0) ? STATUS_AT_ZERO : place;
        x[j] = place == STATUS_AT_LOWER ? low : place == STATUS_AT_UPPER ? up : 0.0;
        status[j] = (int)place;
    }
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
