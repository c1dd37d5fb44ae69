/* The C functions that compensated.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_COMPENSATED_H
#define ASYNPLEX_COMPENSATED_H

#include <math.h>

static inline void accumulate(double* high, double* low, double term) {
    double sum = *high + term, taken = sum - *high;
    *low += (*high - (sum - taken)) + (term - taken);
    *high = sum;
}

static inline void accumulate_product(double* high, double* low, double a, double b) {
    double product = a * b;
    *low += fma(a, b, -product);
    accumulate(high, low, product);
}

/* Makes `high` the nearest double to the pair. */
static inline void normalise(double* high, double* low) {
    double rest = *low;
    *low = 0.0;
    accumulate(high, low, rest);
}

/* Where the processor may lack the instruction, `fma` is a call, so these two loops get a version with it. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define FUSED __attribute__((target_clones("fma", "default"), unused))
#else
#define FUSED __attribute__((unused))
#endif

/* A sum's parts are `stride` apart: `high`, `low`, the sum of the products with low parts, and the
   sum of the terms' magnitudes. */
static inline void add_term(double* sum, long stride, double entry, double high, double low) {
    accumulate_product(sum, sum + stride, entry, high);
    sum[2 * stride] += entry * low;
    sum[3 * stride] += fabs(entry * high);
}

FUSED static void add_columns(
    double* sums, long stride, const int* start, const int* index, const double* entry, long columns,
    const double* high, const double* low
) {
    enum { BLOCK = 256 };
    int nonzero[BLOCK]; /* listed first, since a branch on each item would often be mispredicted */
    for (long first = 0; first < columns; first += BLOCK) {
        long count = 0, stop = first + BLOCK < columns ? first + BLOCK : columns;
        for (long j = first; j < stop; j++) {
            nonzero[count] = j;
            count += high[j] != 0.0;
        }
        for (long k = 0; k < count; k++) {
            long j = nonzero[k];
            double x = high[j], rest = low[j];
            for (long e = start[j]; e < start[j + 1]; e++) add_term(sums + index[e], stride, entry[e], x, rest);
        }
    }
}

/* Sum k is for column `listed[k]`, or with no list for column `first + k`. */
FUSED static void price_columns(
    double* sums, long stride, const int* start, const int* index, const double* entry,
    const int* listed, long first, long count, const double* cost, const double* high, const double* low
) {
    for (long k = 0; k < count; k++) {
        long j = listed ? listed[k] : first + k;
        double parts[4] = {cost[j], 0.0, 0.0, fabs(cost[j])};
        for (long e = start[j]; e < start[j + 1]; e++) add_term(parts, 1, -entry[e], high[index[e]], low[index[e]]);
        normalise(parts, parts + 1);
        for (long part = 0; part < 4; part++) sums[k + part * stride] = parts[part];
    }
}

#endif
