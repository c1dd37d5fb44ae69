/* The C functions that solve_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_LDL_SOLVE_LOOPS_H
#define ASYNPLEX_LDL_SOLVE_LOOPS_H

#include "block.h"

typedef struct {
    const double *value;
    const int *rows;
    double *x;
    long sides, stride;
} Solve;

/* Runs of plain columns. */

SPECIALISED void forward_run_of(long below, long sides, Solve solve, const Block *run) {
    const double *column = solve.value + run->value + 1;
    const int *row = solve.rows + run->rows;
    for (long k = run->first, end = k + run->width; k < end; k++, column += below + 1, row += below) {
        double known[2] = {solve.x[k], solve.x[k + (sides - 1) * solve.stride]};
        for (long i = 0; i < below; i++) {
            double entry = column[i], *x = solve.x + row[i];
            for (long s = 0; s < sides; s++) x[s * solve.stride] -= entry * known[s];
        }
    }
}

SPECIALISED void backward_run_of(long below, long sides, Solve solve, const Block *run) {
    const double *column = solve.value + run->value + run->width * (below + 1);
    const int *row = solve.rows + run->rows + run->width * below;
    for (long k = run->first + run->width - 1; k >= run->first; k--) {
        column -= below + 1, row -= below;
        double sum[2];
        for (long s = 0; s < sides; s++) sum[s] = solve.x[k + s * solve.stride] * column[0];
        /* The first row is the one most lately solved for, so it comes last. */
        for (long i = below - 1; i >= 0; i--)
            for (long s = 0; s < sides; s++) sum[s] -= column[i + 1] * solve.x[row[i] + s * solve.stride];
        for (long s = 0; s < sides; s++) solve.x[k + s * solve.stride] = sum[s];
    }
}

/* Calls a loop with the length of the run's columns as a constant, if that is small. */
#define BY_LENGTH(loop, sides)                                      \
    switch (run->height - 1) {                                      \
        case 1: return loop(1, sides, *solve, run);                 \
        case 2: return loop(2, sides, *solve, run);                 \
        case 3: return loop(3, sides, *solve, run);                 \
        case 4: return loop(4, sides, *solve, run);                 \
        case 5: return loop(5, sides, *solve, run);                 \
        case 6: return loop(6, sides, *solve, run);                 \
        default: return loop(run->height - 1, sides, *solve, run);  \
    }

static void forward_run(const Solve *solve, const Block *run) {
    if (solve->sides == 1) BY_LENGTH(forward_run_of, 1) else BY_LENGTH(forward_run_of, 2)
}

static void backward_run(const Solve *solve, const Block *run) {
    if (solve->sides == 1) BY_LENGTH(backward_run_of, 1) else BY_LENGTH(backward_run_of, 2)
}

/* Panels, in strips of up to four columns. A strip's `entry` points to row 0 of its first column. */

enum { PREFETCH_DISTANCE = 512, PREFETCH_HEIGHT = 400 };

/* The processor's own prefetching misses a strip's short streams. This makes a solve from memory up to twice as fast. */
SPECIALISED void prefetch_strip(const double *entry, long columns, long height, long direction) {
    const double *ahead = direction > 0 ? entry + PREFETCH_DISTANCE : entry + columns * height - PREFETCH_DISTANCE;
    if (height >= PREFETCH_HEIGHT) return;
    for (long i = 0; i < columns * height; i += 8) __builtin_prefetch(ahead + direction * i);
}

SPECIALISED void multiply_strip(long columns, const double *entry, long height, const double *known, double4 *sum) {
    *sum = *(const double4 *)entry * known[0];
    for (long c = 1; c < columns; c++) *sum += *(const double4 *)(entry + c * height) * known[c];
}

/* Adds a strip's product to `sums`, or with `is_first` sets them to it. */
SPECIALISED void accumulate_strip(const double *entry, long height, const double *known, long begin, long end, int is_first,
                                  double *restrict sums) {
    for (long i = begin; i < end; i += 4) {
        double4 sum;
        multiply_strip(4, entry + i, height, known, &sum);
        if (!is_first) sum += *(double4 *)(sums + i);
        *(double4 *)(sums + i) = sum;
    }
}

/* Subtracts a strip's product, and the `sums` of earlier strips if there are any, from the rows of x. */
SPECIALISED void scatter_strip(long columns, const double *entry, long height, const double *known, const double *sums,
                               const int *row, long begin, long end, double *x) {
    for (long i = begin; i < end; i += 4) {
        double4 sum;
        multiply_strip(columns, entry + i, height, known, &sum);
        if (sums) sum += *(const double4 *)(sums + i);
#pragma GCC unroll 4
        for (long lane = 0; lane < 4; lane++)
            if (i + lane < end) x[row[i + lane]] -= sum[lane];
    }
}

/* Solves with the triangle of the strip from column j, and passes the solution on to the rows before `end`. */
SPECIALISED void forward_strip(long columns, int is_last, const Solve *solve, const Block *panel, long j, long end, double *x,
                               double *restrict sums) {
    long height = panel->height;
    const double *entry = solve->value + panel->value + j * height;
    double known[4], *own = x + panel->first + j;
    prefetch_strip(entry, columns, height, 1);
    for (long c = 0; c < columns; c++) {
        known[c] = j > 0 ? own[c] - sums[j + c] : own[c];
        for (long k = 0; k < c; k++) known[c] -= entry[k * height + j + c] * known[k];
        own[c] = known[c];
    }
    const int *row = solve->rows + panel->rows;
    if (is_last) scatter_strip(columns, entry, height, known, j > 0 ? sums : 0, row, j + columns, end, x);
    else accumulate_strip(entry, height, known, j + 4, end, j == 0, sums);
}

/* Makes a call in which COLUMNS is a constant equal to `count`. */
#define BY_COLUMNS(count, call)                        \
    switch (count) {                                   \
        case 1: { enum { COLUMNS = 1 }; call; } break; \
        case 2: { enum { COLUMNS = 2 }; call; } break; \
        case 3: { enum { COLUMNS = 3 }; call; } break; \
        case 4: { enum { COLUMNS = 4 }; call; } break; \
    }

MULTIVERSIONED static void forward_panel(const Solve *solve, const Block *panel, long end, double *sums) {
    for (double *x = solve->x; x < solve->x + solve->sides * solve->stride; x += solve->stride) {
        long j = 0;
        for (; j + 4 < panel->width; j += 4) forward_strip(4, 0, solve, panel, j, end, x, sums);
        BY_COLUMNS(panel->width - j, forward_strip(COLUMNS, 1, solve, panel, j, end, x, sums))
    }
}

MULTIVERSIONED static void forward_rectangle(const Solve *solve, const Block *panel, long begin, long end, double *sums) {
    for (double *x = solve->x; x < solve->x + solve->sides * solve->stride; x += solve->stride) {
        const double *entry = solve->value + panel->value, *own = x + panel->first;
        const int *row = solve->rows + panel->rows;
        long height = panel->height, j = 0;
        for (; j + 4 < panel->width; j += 4, entry += 4 * height)
            accumulate_strip(entry, height, own + j, begin, end, j == 0, sums);
        BY_COLUMNS(panel->width - j, scatter_strip(COLUMNS, entry, height, own + j, j > 0 ? sums : 0, row, begin, end, x))
    }
}

/* Copies the solution in the panel's rows from its width to `end`, and pads it with zeros. */
SPECIALISED void gather_rows(const Solve *solve, const Block *panel, long end, const double *x, double *restrict known) {
    const int *row = solve->rows + panel->rows;
    long i = panel->width;
    for (; i + 4 <= end; i += 4)
        *(double4 *)(known + i) = (double4){x[row[i]], x[row[i + 1]], x[row[i + 2]], x[row[i + 3]]};
    *(double4 *)(known + i) =
        (double4){i < end ? x[row[i]] : 0, i + 1 < end ? x[row[i + 1]] : 0, i + 2 < end ? x[row[i + 2]] : 0, 0};
    known[i + 4] = known[i + 5] = 0;
}

/* Each column's product with `known`. The first rows come last, since they are the latest to be solved for. */
SPECIALISED void dot_strip(long columns, const double *entry, long height, const double *known, long begin, long end,
                           double *products) {
    double4 sum[4] = {{0}};
    for (long i = begin + ((end - begin - 1) & ~3L); i >= begin; i -= 4)
        for (long c = 0; c < columns; c++)
            sum[c] += *(const double4 *)(entry + c * height + i) * *(const double4 *)(known + i);
    for (long c = 0; c < columns; c++) products[c] = (sum[c][0] + sum[c][2]) + (sum[c][1] + sum[c][3]);
}

/* Solves for the strip from column j, given the solution in its rows before `end`. */
SPECIALISED void backward_strip(long columns, const Solve *solve, const Block *panel, long j, long end, double *x,
                                double *restrict known) {
    long height = panel->height;
    const double *entry = solve->value + panel->value + j * height;
    double solved[4], *own = x + panel->first + j;
    prefetch_strip(entry, columns, height, -1);
    dot_strip(columns, entry, height, known, j + columns, end, solved);
    for (long c = columns - 1; c >= 0; c--) {
        solved[c] = (end == height ? own[c] * entry[c * height + j + c] : own[c]) - solved[c];
        for (long k = columns - 1; k > c; k--) solved[c] -= entry[c * height + j + k] * solved[k];
    }
    for (long c = 0; c < columns; c++) known[j + c] = own[c] = solved[c];
}

MULTIVERSIONED static void backward_panel(const Solve *solve, const Block *panel, long end, double *known) {
    for (double *x = solve->x; x < solve->x + solve->sides * solve->stride; x += solve->stride) {
        long j = (panel->width - 1) & ~3L;
        gather_rows(solve, panel, end, x, known);
        BY_COLUMNS(panel->width - j, backward_strip(COLUMNS, solve, panel, j, end, x, known))
        for (j -= 4; j >= 0; j -= 4) backward_strip(4, solve, panel, j, end, x, known);
    }
}

MULTIVERSIONED static void backward_rectangle(const Solve *solve, const Block *panel, long begin, long end, double *known) {
    for (double *x = solve->x; x < solve->x + solve->sides * solve->stride; x += solve->stride) {
        long height = panel->height;
        gather_rows(solve, panel, height, x, known);
        for (long j = begin; j < end; j += 4) {
            const double *entry = solve->value + panel->value + j * height;
            double products[4], *own = x + panel->first + j;
            long columns = end - j < 4 ? end - j : 4;
            BY_COLUMNS(columns, dot_strip(COLUMNS, entry, height, known, panel->width, height, products))
            for (long c = 0; c < columns; c++) own[c] = own[c] * entry[c * height + j + c] - products[c];
        }
    }
}

static inline void forward_block(const Solve *solve, const Block *block, double *scratch) {
    if (block->is_plain) forward_run(solve, block);
    else forward_panel(solve, block, block->height, scratch);
}

static inline void backward_block(const Solve *solve, const Block *block, double *scratch) {
    if (block->is_plain) backward_run(solve, block);
    else backward_panel(solve, block, block->height, scratch);
}

#endif
