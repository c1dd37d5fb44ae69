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

SPECIALISED void multiply_strip(long columns, const double *entry, long height, const double *known, double4 *sum) {
    *sum = *(const double4 *)entry * known[0];
    for (long c = 1; c < columns; c++) *sum += *(const double4 *)(entry + c * height) * known[c];
}

/* Subtracts a strip's product, and the `sums` of earlier strips if there are any, from the rows of x. */
SPECIALISED void scatter_strip(long columns, const double *entry, long height, const double *own, const double *sums,
                               const int *row, long begin, long end, double *x) {
    double known[4];
    for (long c = 0; c < columns; c++) known[c] = own[c];
    for (long i = begin; i < end; i += 4) {
        double4 sum;
        multiply_strip(columns, entry + i, height, known, &sum);
        if (sums) sum += *(const double4 *)(sums + i);
#pragma GCC unroll 4
        for (long lane = 0; lane < 4; lane++)
            if (i + lane < end) x[row[i + lane]] -= sum[lane];
    }
}

/* Subtracts from each of a strip's own items its column's product with `known`, which is padded with zeros. */
SPECIALISED void gather_strip(long columns, const double *entry, long height, const double *known, long begin, long end,
                              double *own) {
    double4 sum[4] = {{0}};
    for (long i = begin; i < end; i += 4)
        for (long c = 0; c < columns; c++) sum[c] += *(const double4 *)(entry + c * height + i) * *(const double4 *)(known + i);
    for (long c = 0; c < columns; c++) own[c] -= (sum[c][0] + sum[c][2]) + (sum[c][1] + sum[c][3]);
}

SPECIALISED void forward_triangle_of(const double *entry, long width, long height, double *restrict own) {
    long j = 0;
    for (; j + 4 <= width; j += 4, entry += 4 * height) {
        for (long c = 0; c < 3; c++)
            for (long i = c + 1; i < 4; i++) own[j + i] -= entry[c * height + j + i] * own[j + c];
        double known[4] = {own[j], own[j + 1], own[j + 2], own[j + 3]};
        for (long i = j + 4; i < width; i += 4) {
            double4 sum;
            multiply_strip(4, entry + i, height, known, &sum);
            if (i + 4 <= width) *(double4 *)(own + i) -= sum;
            else
#pragma GCC unroll 3
                for (long lane = 0; lane < 3; lane++)
                    if (i + lane < width) own[i + lane] -= sum[lane];
        }
    }
    if (j + 1 < width) own[j + 1] -= entry[j + 1] * own[j];
    if (j + 2 < width) own[j + 2] -= entry[j + 2] * own[j] + entry[height + j + 2] * own[j + 1];
}

SPECIALISED void backward_triangle_of(const double *entry, long width, long height, double *restrict own) {
    long j = width;
    for (; j >= 4; j -= 4) {
        gather_strip(4, entry + (j - 4) * height, height, own, j, width, own + j - 4);
        for (long c = 2; c <= 4; c++)
            for (long i = 1; i < c; i++) own[j - c] -= entry[(j - c) * height + j - i] * own[j - i];
    }
    for (long c = j - 1; c >= 0; c--) {
        gather_strip(1, entry + c * height, height, own, j, width, own + c);
        for (long i = 1; i < 3 && c + i < j; i++) own[c] -= entry[c * height + c + i] * own[c + i];
    }
}

SPECIALISED void forward_rectangle_of(const Solve *solve, const Block *panel, long begin, long end, double *x,
                                      double *restrict sums) {
    const double *entry = solve->value + panel->value, *own = x + panel->first;
    const int *row = solve->rows + panel->rows;
    long height = panel->height, left = panel->width;
    for (; left > 4; left -= 4, entry += 4 * height, own += 4) {
        double known[4] = {own[0], own[1], own[2], own[3]};
        for (long i = begin; i < end; i += 4) {
            double4 sum;
            multiply_strip(4, entry + i, height, known, &sum);
            if (left < panel->width) sum += *(double4 *)(sums + i);
            *(double4 *)(sums + i) = sum;
        }
    }
    const double *earlier = left < panel->width ? sums : 0;
    switch (left) {
        case 1: return scatter_strip(1, entry, height, own, earlier, row, begin, end, x);
        case 2: return scatter_strip(2, entry, height, own, earlier, row, begin, end, x);
        case 3: return scatter_strip(3, entry, height, own, earlier, row, begin, end, x);
        case 4: return scatter_strip(4, entry, height, own, earlier, row, begin, end, x);
    }
}

SPECIALISED void backward_rectangle_of(const Solve *solve, const Block *panel, long begin, long end, double *x,
                                       double *restrict known) {
    long height = panel->height, width = panel->width, i = width;
    const double *entry = solve->value + panel->value + begin * height;
    const int *row = solve->rows + panel->rows;
    double *own = x + panel->first;
    for (; i + 4 <= height; i += 4) *(double4 *)(known + i) = (double4){x[row[i]], x[row[i + 1]], x[row[i + 2]], x[row[i + 3]]};
    if (i < height)
        *(double4 *)(known + i) = (double4){x[row[i]], i + 1 < height ? x[row[i + 1]] : 0, i + 2 < height ? x[row[i + 2]] : 0, 0};
    for (long j = begin; j < end; j++) own[j] *= entry[(j - begin) * height + j];
    for (; begin + 4 <= end; begin += 4, entry += 4 * height) gather_strip(4, entry, height, known, width, height, own + begin);
    switch (end - begin) {
        case 1: return gather_strip(1, entry, height, known, width, height, own + begin);
        case 2: return gather_strip(2, entry, height, known, width, height, own + begin);
        case 3: return gather_strip(3, entry, height, known, width, height, own + begin);
    }
}

MULTIVERSIONED static void forward_triangle(const Solve *solve, const Block *panel) {
    for (long s = 0; s < solve->sides; s++)
        forward_triangle_of(solve->value + panel->value, panel->width, panel->height, solve->x + s * solve->stride + panel->first);
}

MULTIVERSIONED static void backward_triangle(const Solve *solve, const Block *panel) {
    for (long s = 0; s < solve->sides; s++)
        backward_triangle_of(solve->value + panel->value, panel->width, panel->height, solve->x + s * solve->stride + panel->first);
}

MULTIVERSIONED static void forward_rectangle(const Solve *solve, const Block *panel, long begin, long end, double *scratch) {
    for (long s = 0; s < solve->sides; s++) forward_rectangle_of(solve, panel, begin, end, solve->x + s * solve->stride, scratch);
}

MULTIVERSIONED static void backward_rectangle(const Solve *solve, const Block *panel, long begin, long end, double *scratch) {
    for (long s = 0; s < solve->sides; s++) backward_rectangle_of(solve, panel, begin, end, solve->x + s * solve->stride, scratch);
}

static inline void forward_block(const Solve *solve, const Block *block, double *scratch) {
    if (block->is_plain) return forward_run(solve, block);
    if (block->width > 1) forward_triangle(solve, block);
    forward_rectangle(solve, block, block->width, block->height, scratch);
}

static inline void backward_block(const Solve *solve, const Block *block, double *scratch) {
    if (block->is_plain) return backward_run(solve, block);
    backward_rectangle(solve, block, 0, block->width, scratch);
    if (block->width > 1) backward_triangle(solve, block);
}

#endif
