/* The C functions that sweep_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_SWEEP_LOOPS_H
#define ASYNPLEX_SWEEP_LOOPS_H

#include "../numerics/intrinsics.h"

WIDE static void add_each(double *x, const int *source, const int *target, const double *value, long n) {
    #pragma GCC unroll 4
    for (long e = 0; e < n; e++) x[target[e]] += value[e] * x[source[e]];
}

WIDE static void add_each_pair(double *pairs, const int *source, const int *target, const double *value, long n) {
    two *pair = (two *)pairs;
    #pragma GCC unroll 4
    for (long e = 0; e < n; e++) pair[target[e]] += value[e] * pair[source[e]];
}

static inline void add_to_pair(double *pair, double factor, double first, double second) {
    *(two *)pair += factor * (two){first, second};
}

/* The transpose of `add_each_pair`, one of the listed segments at a time, from the last to the first. */
WIDE static void gather_pairs(
    double *pairs, const int *source, const int *target, const double *value,
    const int *start, const int *segment, long segments
) {
    two *pair = (two *)pairs;
    while (segments--) {
        long e = start[segment[segments]], end = start[segment[segments] + 1];
        two *sum = pair + source[e], first = *sum, second = {0};
        for (; e + 4 <= end; e += 4) {
            first += value[e] * pair[target[e]] + value[e + 1] * pair[target[e + 1]];
            second += value[e + 2] * pair[target[e + 2]] + value[e + 3] * pair[target[e + 3]];
        }
        for (; e < end; e++) first += value[e] * pair[target[e]];
        *sum = first + second;
    }
}

WIDE static void permute(double *to, const double *from, const double *scale, const int *place, long n) {
    #pragma GCC unroll 4
    for (long i = 0; i < n; i++) to[place[i]] = from[i] * scale[i];
}

WIDE static void permute_pairs(double *first, double *second, const double *pairs, const int *place, long n) {
    #pragma GCC unroll 4
    for (long i = 0; i < n; i++) {
        long to = place[i];
        first[to] = pairs[2 * i];
        second[to] = pairs[2 * i + 1];
    }
}

WIDE static void scatter_pairs(double *to, const double *from, const double *scale, const int *place, long n) {
    #pragma GCC unroll 4
    for (long i = 0; i < n; i++) ((two *)to)[place[i]] = ((const two *)from)[i] * scale[i];
}

WIDE static void split_pairs(double *restrict first, double *restrict second, const double *restrict pairs, long n) {
    for (long i = 0; i < n; i++) first[i] = pairs[2 * i], second[i] = pairs[2 * i + 1];
}

#endif
