/* The C functions that dense_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_DENSE_LOOPS_H
#define ASYNPLEX_DENSE_LOOPS_H

#include "intrinsics.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

MULTIVERSIONED static void subtract_multiple(double *restrict to, double factor, const double *restrict of, long n) {
    for (long i = 0; i < n; i++) to[i] -= factor * of[i];
}

MULTIVERSIONED static double dot(const double *restrict a, const double *restrict b, long n) {
    double4 low = {0}, high = {0};
    double rest = 0;
    long i = 0;
    for (; i + 8 <= n; i += 8) {
        low += *(const double4 *)(a + i) * *(const double4 *)(b + i);
        high += *(const double4 *)(a + i + 4) * *(const double4 *)(b + i + 4);
    }
    for (; i < n; i++) rest += a[i] * b[i];
    low += high;
    return (low[0] + low[1]) + (low[2] + low[3]) + rest;
}

/* The largest finite magnitude. Magnitudes order as their bit patterns do, and integer comparisons vectorise. */
MULTIVERSIONED static double largest_finite_of(const double *value, long n) {
    union { double value; int64_t pattern; } item, infinity = {__builtin_inf()}, largest = {0.0};
    int64_t most = 0;
    for (long i = 0; i < n; i++) {
        item.value = value[i];
        int64_t size = item.pattern & INT64_MAX;
        size = size < infinity.pattern ? size : 0;
        most = size > most ? size : most;
    }
    largest.pattern = most;
    return largest.value;
}

/* Lists the items larger than `least` in size, zeroes the others, and returns how many it listed. */
MULTIVERSIONED static long list_nonzeros(double *value, long n, double least, int *index) {
    long kept = 0, i = 0;
#ifdef __SSE2__
    static const int places[16][4] __attribute__((aligned(16))) = {
        {0}, {0}, {1}, {0, 1}, {2}, {0, 2}, {1, 2}, {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const long counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    const __m128d sign = _mm_set1_pd(-0.0), threshold = _mm_set1_pd(least);
    for (__m128i first = _mm_set1_epi32(0); i + 4 <= n; i += 4, first = _mm_add_epi32(first, _mm_set1_epi32(4))) {
        __m128d low = _mm_loadu_pd(value + i), keep_low = _mm_cmpgt_pd(_mm_andnot_pd(sign, low), threshold);
        __m128d high = _mm_loadu_pd(value + i + 2), keep_high = _mm_cmpgt_pd(_mm_andnot_pd(sign, high), threshold);
        _mm_storeu_pd(value + i, _mm_and_pd(low, keep_low));
        _mm_storeu_pd(value + i + 2, _mm_and_pd(high, keep_high));
        unsigned which = _mm_movemask_pd(keep_low) + 4 * _mm_movemask_pd(keep_high);
        _mm_storeu_si128((__m128i *)(index + kept), _mm_add_epi32(first, *(const __m128i *)places[which]));
        kept += counts[which];
    }
#endif
    for (; i < n; i++) {
        index[kept] = i;
        kept += __builtin_fabs(value[i]) > least;
        value[i] = zero_unless_above(value[i], least);
    }
    return kept;
}

#endif
