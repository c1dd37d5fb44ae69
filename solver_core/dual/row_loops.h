/* The C functions that row_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_ROW_LOOPS_H
#define ASYNPLEX_ROW_LOOPS_H

#include "../numerics/intrinsics.h"

/* All that a row's score depends on, together in the cache. */
typedef struct { double x, lower, upper, weight, max_weight; } Row;

/* Its steepest-edge score: 0 unless it is past a bound by more than `tolerance`. */
static inline double row_score(const Row *row, double tolerance) {
    double below = row->lower - row->x, above = row->x - row->upper, excess = below > above ? below : above;
    union { double value; uint64_t pattern; } score = {excess * excess / row->weight};
    score.pattern &= -(uint64_t)((excess > tolerance) & (score.value > 0.0));
    return score.value;
}

/* Adds a multiple of a row of A, whose columns are distinct. */
static inline void add_row(double *restrict total, double factor, const int *column, const double *value, long n) {
    long e = 0;
    for (; e + 4 <= n; e += 4) {
        long a = column[e], b = column[e + 1], c = column[e + 2], d = column[e + 3];
        double first = total[a] + factor * value[e], second = total[b] + factor * value[e + 1];
        double third = total[c] + factor * value[e + 2], fourth = total[d] + factor * value[e + 3];
        total[a] = first, total[b] = second, total[c] = third, total[d] = fourth;
    }
    for (; e < n; e++) total[column[e]] += factor * value[e];
}

/* Whether a reduced cost that moves at `rate` uses up its `room` in a step shorter than `limit`. */
static inline int is_within(double room, double rate, double limit) { return (room > 0.0 ? room : 0.0) < limit * rate; }

/* The same for up to 64 variables of a dense row, as a bit set. */
MULTIVERSIONED static uint64_t all_within(
    const double *reduced, const double *entry, const signed char *move, double side, double limit, long n
) {
    #define BIT(i) (1ull << (i))
    #define EIGHT_BITS(i) BIT(i), BIT(i + 1), BIT(i + 2), BIT(i + 3), BIT(i + 4), BIT(i + 5), BIT(i + 6), BIT(i + 7)
    static const uint64_t bits[64] = {EIGHT_BITS(0), EIGHT_BITS(8), EIGHT_BITS(16), EIGHT_BITS(24),
                                      EIGHT_BITS(32), EIGHT_BITS(40), EIGHT_BITS(48), EIGHT_BITS(56)};
    uint64_t found = 0;
    for (long j = 0; j < n; j++)
        found |= bits[j] & -(uint64_t)is_within(reduced[j] * move[j], entry[j] * move[j], side * limit);
    return found;
}

#endif
