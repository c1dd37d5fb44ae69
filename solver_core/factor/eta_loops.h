/* The C functions that eta_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_ETA_LOOPS_H
#define ASYNPLEX_ETA_LOOPS_H

#include "../numerics/intrinsics.h"

static inline void subtract_entries_from_pairs(
    double *pairs, double first, double second, const int *index, const double *value, long n
) {
    #pragma GCC unroll 2
    for (long e = 0; e < n; e++) ((double2 *)pairs)[index[e]] -= value[e] * (double2){first, second};
}

/* Subtracts multiples of `count` dense vectors in one pass, from one vector or from `width` interleaved.
   `factor` has two items for each. */
__attribute__((always_inline)) static inline void subtract_several(
    double *restrict x, long width, long count, double *const *dense, const double *factor, long n
) {
    const double *of[4];
    double by[8];
    for (long k = 0; k < count; k++) of[k] = dense[k], by[2 * k] = factor[2 * k], by[2 * k + 1] = factor[2 * k + 1];
    for (long i = 0; i < n; i++)
        for (long c = 0; c < width; c++) {
            double sum = by[c] * of[0][i];
            for (long k = 1; k < count; k++) sum += by[2 * k + c] * of[k][i];
            x[width * i + c] -= sum;
        }
}

#define OF_COUNT(k) width == 1 ? subtract_several(x, 1, k, dense, factor, n) : subtract_several(x, 2, k, dense, factor, n)
MULTIVERSIONED static void subtract_dense_etas(double *x, long width, long count, double *const *dense, const double *factor, long n) {
    count == 1 ? OF_COUNT(1) : count == 2 ? OF_COUNT(2) : count == 3 ? OF_COUNT(3) : OF_COUNT(4);
}

#endif
