/* The C functions that system.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_SYSTEM_H
#define ASYNPLEX_SYSTEM_H

#include <sys/resource.h>
static inline long preemptions(void) {
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) ? 0 : usage.ru_nivcsw;
}

/* The core that this thread is on, counted from 1, or 0 if the system does not say. */
#ifdef __linux__
#include <sched.h>
static inline unsigned long current_core(void) { return sched_getcpu() + 1; }
#else
static inline unsigned long current_core(void) { return 0; }
#endif

/* Leaves the core to its other hardware thread for a moment. */
static inline void relax(void) {
    for (int i = 0; i < 8; i++) {
#if defined(__x86_64__) || defined(__i386__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("yield");
#endif
    }
}

#endif
