# Sums that keep their rounding errors, and so are as good as ones made with twice the digits.
#
# A sum is the pair `high + low`. Both transformations are exact, so every machine gets the same pair: Knuth's
# for the error of an addition, and a fused multiply-add for that of a product.

cdef extern from "compensated.h" nogil:
    void add_columns(
        double* sums, long stride, const int* start, const int* index, const double* entry, long columns,
        const double* high, const double* low
    )
    void price_columns(
        double* sums, long stride, const int* start, const int* index, const double* entry,
        const int* listed, long first, long count, const double* cost, const double* high, const double* low
    )
    void accumulate(double* high, double* low, double term)
    void accumulate_product(double* high, double* low, double a, double b)
    void normalise(double* high, double* low)
