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

    /* By a mask, since the compiler would choose a branch that cannot be predicted. */
    static inline double zero_unless_above(double x, double least) {
        union { double value; uint64_t pattern; } result = {x};
        result.pattern &= -(uint64_t)(__builtin_fabs(x) > least);
        return result.value;
    }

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

    typedef double two __attribute__((vector_size(16), aligned(8)));

    static inline void subtract_pair(double *pair, double factor, double first, double second) {
        *(two *)pair -= factor * (two){first, second};
    }

    /* The products of packed columns, all of one length, with two interleaved vectors. Keeps the name and both
       products of each whose first product exceeds `least` in size, and returns how many. */
    __attribute__((always_inline)) static inline long products_of_length(
        long length, long count, const int *name, const int *row, const double *entry, const double *pairs,
        double least, int *kept_name, double *kept_products
    ) {
        const two *pair = (const two *)pairs;
        long kept = 0;
        for (long k = 0; k < count; k++, row += length, entry += length) {
            two sum = entry[0] * pair[row[0]];
            long e = 1;
            for (; e + 1 < length; e += 2) sum += entry[e] * pair[row[e]] + entry[e + 1] * pair[row[e + 1]];
            if (e < length) sum += entry[e] * pair[row[e]];
            kept_name[kept] = name[k];
            ((two *)kept_products)[kept] = sum;
            kept += __builtin_fabs(sum[0]) > least;
        }
        return kept;
    }

    /* The same, unrolled for the usual lengths. */
    #define OF_LENGTH(n) products_of_length(n, count, name, row, entry, pairs, least, kept_name, kept_products)
    __attribute__((unused)) static long packed_products(
        long length, long count, const int *name, const int *row, const double *entry, const double *pairs,
        double least, int *kept_name, double *kept_products
    ) {
        switch (length) {
            case 1: return OF_LENGTH(1); case 2: return OF_LENGTH(2); case 3: return OF_LENGTH(3);
            case 4: return OF_LENGTH(4); case 5: return OF_LENGTH(5); case 6: return OF_LENGTH(6);
            case 7: return OF_LENGTH(7); case 8: return OF_LENGTH(8); default: return OF_LENGTH(length);
        }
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
    double zero_unless_above(double x, double least)
    void subtract_multiple(double* to, double factor, const double* of, long n)
    double dot(const double* a, const double* b, long n)
    void subtract_pair(double* pair, double factor, double first, double second)
    long packed_products(
        long length, long count, const int* name, const int* row, const double* entry, const double* pairs,
        double least, int* kept_name, double* kept_products
    )
    double largest_of_32(const double* values)
