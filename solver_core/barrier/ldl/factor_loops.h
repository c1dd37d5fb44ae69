/* The C functions that factor_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_LDL_FACTOR_LOOPS_H
#define ASYNPLEX_LDL_FACTOR_LOOPS_H

#include "block.h"

typedef struct {
    const int *order;
    const signed char *sign;
    const double *diagonal, *threshold;
    double replacement, *pivot;
    signed char *is_replaced;
} Pivots;

typedef struct {
    double *target;
    const double *source, *pivot;
    const int *place;
    long target_height, source_height, rows, columns, depth;
} Update;

typedef void (*Gemm)(const char *, const char *, int *, int *, int *, double *, const double *, int *, const double *,
                     int *, double *, double *, int *);

/* Records pivot k, and returns its reciprocal. */
SPECIALISED double take_pivot(const Pivots *pivots, long k, double updates) {
    long vertex = pivots->order[k];
    double pivot = pivots->diagonal[vertex] + updates, sign = pivots->sign[k];
    if (__builtin_expect(!(sign * pivot > pivots->threshold[vertex]), 0)) {
        pivot = sign * pivots->replacement;
        pivots->is_replaced[k] = 1;
    }
    pivots->pivot[k] = pivot;
    return 1 / pivot;
}

SPECIALISED void eliminate_run_of(long below, const Block *run, double *value, const int *target, Pivots pivots) {
    double *restrict column = value + run->value;
    for (long k = run->first, end = k + run->width; k < end; k++, column += below + 1) {
        double reciprocal = column[0] = take_pivot(&pivots, k, column[0]);
        for (long j = 1; j <= below; j++) {
            double multiplier = column[j] * reciprocal;
            for (long i = j; i <= below; i++) value[*target++] -= multiplier * column[i];
            column[j] = multiplier;
        }
    }
}

static void eliminate_run(const Block *run, double *value, const int *target, const Pivots *pivots) {
    switch (run->height - 1) {
        case 1: return eliminate_run_of(1, run, value, target, *pivots);
        case 2: return eliminate_run_of(2, run, value, target, *pivots);
        case 3: return eliminate_run_of(3, run, value, target, *pivots);
        case 4: return eliminate_run_of(4, run, value, target, *pivots);
        case 5: return eliminate_run_of(5, run, value, target, *pivots);
        default: return eliminate_run_of(run->height - 1, run, value, target, *pivots);
    }
}

/* Updates a column by the `earlier` ones just before it, and divides it by its pivot. */
SPECIALISED void eliminate_column(long earlier, const Block *panel, long j, double *value, const Pivots *pivots) {
    long height = panel->height, i = j + 1;
    double *column = value + panel->value + j * height, multiplier[3], updates = column[j];
    const double *left = column - earlier * height, *pivot = pivots->pivot + panel->first + j - earlier;
    for (long k = 0; k < earlier; k++) {
        multiplier[k] = left[k * height + j] * pivot[k];
        updates -= multiplier[k] * left[k * height + j];
    }
    double reciprocal = column[j] = take_pivot(pivots, panel->first + j, updates);
    for (; i + 4 <= height; i += 4) {
        double4 entry = *(double4 *)(column + i);
        for (long k = 0; k < earlier; k++) entry -= multiplier[k] * *(const double4 *)(left + k * height + i);
        *(double4 *)(column + i) = entry * reciprocal;
    }
    for (long rest = 0; rest < 3 && i < height; rest++, i++) {
        double entry = column[i];
        for (long k = 0; k < earlier; k++) entry -= multiplier[k] * left[k * height + i];
        column[i] = entry * reciprocal;
    }
}

MULTIVERSIONED static void eliminate_columns(const Block *panel, long begin, long end, double *value, const Pivots *pivots) {
    eliminate_column(0, panel, begin, value, pivots);
    if (begin + 1 < end) eliminate_column(1, panel, begin + 1, value, pivots);
    if (begin + 2 < end) eliminate_column(2, panel, begin + 2, value, pivots);
    if (begin + 3 < end) eliminate_column(3, panel, begin + 3, value, pivots);
}

/* Subtracts the first `rows` lanes of one vector from each of the target's columns. */
SPECIALISED void subtract_tile(long columns, double *const *target, const int *place, long rows, const double4 *tile) {
    if (rows >= 4 && place[3] - place[0] == 3) {
        for (long c = 0; c < columns; c++) *(double4 *)(target[c] + place[0]) -= tile[c];
        return;
    }
#pragma GCC unroll 4
    for (long lane = 0; lane < 4; lane++)
        if (lane < rows)
            for (long c = 0; c < columns; c++) target[c][place[lane]] -= tile[c][lane];
}

/* Updates the target's columns from j on, eight rows at a time, with the sums in registers. */
SPECIALISED void update_columns(long columns, Update update, long j, long begin, long end, double *restrict scaled) {
    double *target[4];
    for (long c = 0; c < columns; c++) target[c] = update.target + update.place[j + c] * update.target_height;
    for (long k = 0; k < update.depth; k++)
        for (long c = 0; c < columns; c++)
            scaled[columns * k + c] = update.source[k * update.source_height + j + c] * update.pivot[k];
    for (long i = begin > j ? begin : j; i < end; i += 8) {
        double4 low[4] = {{0}}, high[4] = {{0}};
        const double *source = update.source + i;
        for (long k = 0; k < update.depth; k++, source += update.source_height)
            for (long c = 0; c < columns; c++) {
                low[c] += *(const double4 *)source * scaled[columns * k + c];
                high[c] += *(const double4 *)(source + 4) * scaled[columns * k + c];
            }
        subtract_tile(columns, target, update.place + i, end - i, low);
        subtract_tile(columns, target, update.place + i + 4, end - i - 4, high);
    }
}

MULTIVERSIONED static void update_by_loops(const Update *update, long begin, long end, double *scaled) {
    long j = 0;
    for (; j + 4 <= update->columns; j += 4) update_columns(4, *update, j, begin, end, scaled);
    switch (update->columns - j) {
        case 1: return update_columns(1, *update, j, begin, end, scaled);
        case 2: return update_columns(2, *update, j, begin, end, scaled);
        case 3: return update_columns(3, *update, j, begin, end, scaled);
    }
}

MULTIVERSIONED static void update_by_blas(const Update *update, long begin, long end, double *restrict scaled,
                                          double *restrict product, Gemm gemm) {
    int rows = end - begin, columns = update->columns, depth = update->depth;
    int source_height = update->source_height, target_height = update->target_height;
    const int *place = update->place;
    double zero = 0, one = 1, minus_one = -1;
    for (long k = 0; k < (begin == 0 ? depth : 0); k++)
        for (long j = 0; j < columns; j++)
            scaled[k * columns + j] = update->source[k * source_height + j] * update->pivot[k];
    if (place[end - 1] - place[begin] == rows - 1 && place[columns - 1] - place[0] == columns - 1) {
        double *target = update->target + place[0] * update->target_height + place[begin];
        gemm("N", "T", &rows, &columns, &depth, &minus_one, update->source + begin, &source_height, scaled, &columns, &one,
             target, &target_height);
        return;
    }
    gemm("N", "T", &rows, &columns, &depth, &one, update->source + begin, &source_height, scaled, &columns, &zero, product,
         &rows);
    for (long j = 0; j < columns; j++, product += rows) {
        double *target = update->target + place[j] * update->target_height;
        for (long i = begin > j ? begin : j; i < end; i += 4)
            subtract_tile(1, &target, place + i, end - i, (const double4 *)(product + i - begin));
    }
}

#endif
