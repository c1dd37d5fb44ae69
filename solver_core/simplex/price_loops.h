/* The C functions that price_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_PRICE_LOOPS_H
#define ASYNPLEX_PRICE_LOOPS_H

#include "../numerics/intrinsics.h"

/* The products of packed columns, all of one length, with two interleaved vectors. For each column whose first
   product exceeds `least` in size, it keeps the variable (`name`) and both products. It returns how many it kept. */
__attribute__((always_inline)) static inline long products_of_length(
    long length, long count, const int *name, const int *offset, const double *entry, const double *pairs,
    double least, int *kept_name, double *kept_products
) {
    #define TERM(e) entry[e] * *(const double2 *)(pairs + offset[e])
    long kept = 0;
    for (long k = 0; k < count; k++, offset += length, entry += length) {
        double2 sum = TERM(0);
        long e = 1;
        for (; e + 4 <= length; e += 4) sum += (TERM(e) + TERM(e + 1)) + (TERM(e + 2) + TERM(e + 3));
        for (; e < length; e++) sum += TERM(e);
        kept_name[kept] = name[k];
        ((double2 *)kept_products)[kept] = sum;
        kept += __builtin_fabs(sum[0]) > least;
    }
    return kept;
}

/* The same, unrolled for the usual lengths. */
#define OF_LENGTH(n) products_of_length(n, count, name, offset, entry, pairs, least, kept_name, kept_products)
MULTIVERSIONED static long packed_products(
    long length, long count, const int *name, const int *offset, const double *entry, const double *pairs,
    double least, int *kept_name, double *kept_products
) {
    switch (length) {
        case 1: return OF_LENGTH(1); case 2: return OF_LENGTH(2); case 3: return OF_LENGTH(3);
        case 4: return OF_LENGTH(4); case 5: return OF_LENGTH(5); case 6: return OF_LENGTH(6);
        case 7: return OF_LENGTH(7); case 8: return OF_LENGTH(8); default: return OF_LENGTH(length);
    }
}

/* A column's steepest-edge score: 0 unless it may move in a way that gains more than `tolerance`. */
static inline double edge_score(double cost, double may_rise, double may_fall, double weight, double tolerance) {
    double rise = -cost * may_rise, fall = cost * may_fall, gain = rise > fall ? rise : fall;
    union { double value; uint64_t pattern; } score = {gain * gain / weight};
    score.pattern &= -(uint64_t)((gain > tolerance) & (score.value > 0.0));
    return score.value;
}

MULTIVERSIONED static void edge_scores(
    double *restrict score, const double *cost, const double *may_rise, const double *may_fall,
    const double *weight, double tolerance, long n
) {
    for (long j = 0; j < n; j++) score[j] = edge_score(cost[j], may_rise[j], may_fall[j], weight[j], tolerance);
}

/* The largest of 32 doubles, none negative. Such doubles order as their bit patterns do. */
MULTIVERSIONED static double largest_of_32(const double *values) {
    typedef int64_t pattern __attribute__((may_alias));
    union { int64_t pattern; double value; } best = {0};
    int64_t most = 0;
    for (int i = 0; i < 32; i++) most = ((const pattern *)values)[i] > most ? ((const pattern *)values)[i] : most;
    best.pattern = most;
    return best.value;
}

#endif
