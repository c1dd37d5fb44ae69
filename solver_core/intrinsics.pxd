# What Python syntax cannot say: bit scans, and dense loops compiled for more than one instruction set.
# Sums keep eight separate totals, so that every instruction set adds in the same order.

from libc.stdint cimport uint64_t


cdef extern from * nogil:
    """
    #include <stdint.h>
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define WIDE __attribute__((target_clones("avx2", "default"), unused))
    #else
    #define WIDE __attribute__((unused))
    #endif

    static inline uint64_t bit(long i) { return (uint64_t)1 << (i & 63); }
    static inline uint64_t bits_above(long i) { return ~(uint64_t)1 << (i & 63); }
    static inline uint64_t bits_below(long i) { return bit(i) - 1; }
    static inline long lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
    static inline long highest_bit(uint64_t word) { return 63 - __builtin_clzll(word); }

    WIDE static void subtract_multiple(double *restrict to, double factor, const double *restrict of, long n) {
        for (long i = 0; i < n; i++) to[i] -= factor * of[i];
    }

    WIDE static double dot(const double *restrict a, const double *restrict b, long n) {
        typedef double four __attribute__((vector_size(32), aligned(8), may_alias));
        four low = {0}, high = {0};
        double rest = 0;
        long i = 0;
        for (; i + 8 <= n; i += 8) {
            low += *(const four *)(a + i) * *(const four *)(b + i);
            high += *(const four *)(a + i + 4) * *(const four *)(b + i + 4);
        }
        for (; i < n; i++) rest += a[i] * b[i];
        low += high;
        return (low[0] + low[1]) + (low[2] + low[3]) + rest;
    }

    /* A sparse column's products with two interleaved vectors. Stores both, and returns the first. */
    static inline double dot_pairs(double *both, const double *pairs, const int *row, const double *entry, long n) {
        typedef double two __attribute__((vector_size(16), aligned(8)));
        const two *pair = (const two *)pairs;
        two even = entry[0] * pair[row[0]], odd = {0};
        long e = 1;
        for (; e + 1 < n; e += 2) {
            odd += entry[e] * pair[row[e]];
            even += entry[e + 1] * pair[row[e + 1]];
        }
        if (e < n) odd += entry[e] * pair[row[e]];
        even += odd;
        *(two *)both = even;
        return even[0];
    }

    /* The largest of 32 doubles, none negative. Such doubles order as their bit patterns do. */
    WIDE static double largest_of_32(const double *values) {
        typedef int64_t pattern __attribute__((may_alias));
        union { int64_t pattern; double value; } best = {0};
        int64_t most = 0;
        for (int i = 0; i < 32; i++) most = ((const pattern *)values)[i] > most ? ((const pattern *)values)[i] : most;
        best.pattern = most;
        return best.value;
    }
    """
    uint64_t bit(long i)
    uint64_t bits_above(long i)
    uint64_t bits_below(long i)
    long lowest_bit(uint64_t word)
    long highest_bit(uint64_t word)
    void subtract_multiple(double* to, double factor, const double* of, long n)
    double dot(const double* a, const double* b, long n)
    double dot_pairs(double* both, const double* pairs, const int* row, const double* entry, long n)
    double largest_of_32(const double* values)
