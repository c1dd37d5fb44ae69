/* The C function that ratio_loops.pxd declares. That file says what it is for. */

#ifndef ASYNPLEX_RATIO_LOOPS_H
#define ASYNPLEX_RATIO_LOOPS_H

#include "../numerics/intrinsics.h"

MULTIVERSIONED static void steepest_falls(const double *rate, const double *change, long n, double least, double *fall) {
    enum { WEIGHTS = 8 };
    double weight[WEIGHTS], lowest[WEIGHTS];
    for (int w = 0; w < WEIGHTS; w++) weight[w] = 1.0 - (1.0 - least) * w / (WEIGHTS - 1), lowest[w] = -fall[w];
    for (long k = 0; k < n; k++)
#pragma GCC unroll 1 /* unrolled, this loop would not be vectorised */
        for (int w = 0; w < WEIGHTS; w++) {
            double sum = rate[k] + weight[w] * change[k];
            lowest[w] = lowest[w] < sum ? lowest[w] : sum;
        }
    for (int w = 0; w < WEIGHTS; w++) fall[w] = -lowest[w];
}

#endif
