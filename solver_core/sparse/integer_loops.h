/* The C functions that integer_loops.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_INTEGER_LOOPS_H
#define ASYNPLEX_INTEGER_LOOPS_H

#include "../numerics/intrinsics.h"

MULTIVERSIONED static int any_outside(const int *items, long n, int least, int limit) {
    int outside = 0;
    for (long i = 0; i < n; i++) outside |= (items[i] < least) | (items[i] >= limit);
    return outside;
}

MULTIVERSIONED static int widen_and_check(int *restrict wide, const signed char *narrow, long n, int least, int limit) {
    int outside = 0;
    for (long i = 0; i < n; i++) {
        wide[i] = narrow[i];
        outside |= (wide[i] < least) | (wide[i] >= limit);
    }
    return outside;
}

#endif
