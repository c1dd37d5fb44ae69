/* The C functions that intrinsics.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_INTRINSICS_H
#define ASYNPLEX_INTRINSICS_H

#include <stdint.h>
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define MULTIVERSIONED __attribute__((target_clones("avx2", "default"), unused))
#else
#define MULTIVERSIONED __attribute__((unused))
#endif

static inline uint64_t bit(long i) { return (uint64_t)1 << (i & 63); }
static inline uint64_t bits_above(long i) { return ~(uint64_t)1 << (i & 63); }
static inline uint64_t bits_below(long i) { return bit(i) - 1; }
static inline long lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
static inline long highest_bit(uint64_t word) { return 63 - __builtin_clzll(word); }

typedef double double2 __attribute__((vector_size(16), aligned(8), may_alias));
typedef double double4 __attribute__((vector_size(32), aligned(8), may_alias));

/* It uses a mask, since the compiler would choose a branch that cannot be predicted. */
static inline double zero_unless(int holds, double x) {
    union { double value; uint64_t pattern; } result = {x};
    result.pattern &= -(uint64_t)(holds != 0);
    return result.value;
}
static inline double zero_unless_above(double x, double least) { return zero_unless(__builtin_fabs(x) > least, x); }

#endif
