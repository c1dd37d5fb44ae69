/* The C functions that triangular_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_TRIANGULAR_LOOPS_H
#define ASYNPLEX_TRIANGULAR_LOOPS_H

#include "../numerics/intrinsics.h"

MULTIVERSIONED static void add_each(double *x, const int *source, const int *target, const double *value, long n) {
    #pragma GCC unroll 4
    for (long e = 0; e < n; e++) x[target[e]] += value[e] * x[source[e]];
}

MULTIVERSIONED static void add_each_pair(double *pairs, const int *source, const int *target, const double *value, long n) {
    double2 *pair = (double2 *)pairs;
    #pragma GCC unroll 4
    for (long e = 0; e < n; e++) pair[target[e]] += value[e] * pair[source[e]];
}

static inline void add_to_pair(double *pair, double factor, double first, double second) {
    *(double2 *)pair += factor * (double2){first, second};
}

/* The transpose of `add_each_pair`, one of the listed segments at a time, from the last to the first. */
MULTIVERSIONED static void gather_pairs(
    double *pairs, const int *source, const int *target, const double *value,
    const int *start, const int *segment, long segments
) {
    double2 *pair = (double2 *)pairs;
    while (segments--) {
        long e = start[segment[segments]], end = start[segment[segments] + 1];
        double2 *sum = pair + source[e], first = *sum, second = {0};
        for (; e + 4 <= end; e += 4) {
            first += value[e] * pair[target[e]] + value[e + 1] * pair[target[e + 1]];
            second += value[e + 2] * pair[target[e + 2]] + value[e + 3] * pair[target[e + 3]];
        }
        for (; e < end; e++) first += value[e] * pair[target[e]];
        *sum = first + second;
    }
}

MULTIVERSIONED static void permute(double *to, const double *from, const double *scale, const int *place, long n) {
    #pragma GCC unroll 4
    for (long i = 0; i < n; i++) to[place[i]] = from[i] * scale[i];
}

MULTIVERSIONED static void permute_pairs(double *first, double *second, const double *pairs, const int *place, long n) {
    #pragma GCC unroll 4
    for (long i = 0; i < n; i++) {
        long to = place[i];
        first[to] = pairs[2 * i];
        second[to] = pairs[2 * i + 1];
    }
}

MULTIVERSIONED static void scatter_pairs(double *to, const double *from, const double *scale, const int *place, long n) {
    #pragma GCC unroll 4
    for (long i = 0; i < n; i++) ((double2 *)to)[place[i]] = ((const double2 *)from)[i] * scale[i];
}

MULTIVERSIONED static void split_pairs(double *restrict first, double *restrict second, const double *restrict pairs, long n) {
    for (long i = 0; i < n; i++) first[i] = pairs[2 * i], second[i] = pairs[2 * i + 1];
}

#endif
