/* The C functions that atomics.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_LDL_ATOMICS_H
#define ASYNPLEX_LDL_ATOMICS_H

static inline void store_count(long *count, long value) { __atomic_store_n(count, value, __ATOMIC_RELEASE); }

static inline long count_down(long *count) {
    long seen = __atomic_load_n(count, __ATOMIC_RELAXED);
    while (seen > 0 && !__atomic_compare_exchange_n(count, &seen, seen - 1, 1, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED)) {}
    return seen;
}

#endif
