/* The C functions that board.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_BOARD_H
#define ASYNPLEX_BOARD_H

#include <pthread.h>
#include <sched.h>
#include <time.h>

enum { SLOTS = 8 };
typedef struct {
    void *slot[SLOTS];
    long sleepers, closed;
    pthread_mutex_t mutex;
    pthread_cond_t news;
} Board;

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static inline long read_flag(const long *flag) { return __atomic_load_n(flag, __ATOMIC_ACQUIRE); }
static inline void raise_flag(long *flag) { __atomic_store_n(flag, 1, __ATOMIC_RELEASE); }

/* Between two looks at what another thread will write. Now and then it lets anyone else have the core. */
static inline void relax(long looks) {
    if (looks % 256 == 255) sched_yield();
#if defined(__x86_64__)
    else __builtin_ia32_pause();
#elif defined(__aarch64__)
    else __asm__ volatile("yield");
#endif
}

static inline void nap(void) { nanosleep(&(struct timespec){0, 50000}, NULL); }

static inline void open_board(Board *board) {
    pthread_mutex_init(&board->mutex, NULL);
    pthread_cond_init(&board->news, NULL);
}

static inline void wake_sleepers(Board *board) {
    if (__atomic_load_n(&board->sleepers, __ATOMIC_SEQ_CST)) {
        pthread_mutex_lock(&board->mutex);
        pthread_cond_broadcast(&board->news);
        pthread_mutex_unlock(&board->mutex);
    }
}

static inline void close_board(Board *board) {
    __atomic_store_n(&board->closed, 1, __ATOMIC_SEQ_CST);
    wake_sleepers(board);
}

static inline int swap_slot(Board *board, long k, void *from, void *to) {
    return __atomic_compare_exchange_n(board->slot + k, &from, to, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

/* Returns the slot, or -1 if all are full. */
static inline long post_job(Board *board, void *job) {
    for (long k = 0; k < SLOTS; k++)
        if (swap_slot(board, k, NULL, job)) return wake_sleepers(board), k;
    return -1;
}

static inline void *take_job(Board *board) {
    for (long k = 0; k < SLOTS; k++) {
        void *job = __atomic_load_n(board->slot + k, __ATOMIC_SEQ_CST);
        if (job && swap_slot(board, k, job, NULL)) return job;
    }
    return NULL;
}

/* Polls for `patience` seconds, and then sleeps. Returns NULL once the board is closed. */
static inline void *await_job(Board *board, double patience) {
    void *job = NULL;
    double deadline = now() + patience;
    for (long looks = 0; !read_flag(&board->closed); looks++) {
        if ((job = take_job(board))) return job;
        if (looks % 64 == 63 && now() > deadline) {
            pthread_mutex_lock(&board->mutex);
            __atomic_fetch_add(&board->sleepers, 1, __ATOMIC_SEQ_CST);
            if (!(job = take_job(board)) && !__atomic_load_n(&board->closed, __ATOMIC_SEQ_CST))
                pthread_cond_wait(&board->news, &board->mutex);
            __atomic_fetch_sub(&board->sleepers, 1, __ATOMIC_SEQ_CST);
            pthread_mutex_unlock(&board->mutex);
            if (job) return job;
            deadline = now() + patience;
        }
        relax(looks);
    }
    return NULL;
}

#endif
