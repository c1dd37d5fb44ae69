/* The C functions that job_queue.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_JOB_QUEUE_H
#define ASYNPLEX_JOB_QUEUE_H

#include <pthread.h>
#include <sched.h>
#include <time.h>

enum { SLOTS = 8 };
typedef struct {
    void *slot[SLOTS];
    long sleepers, closed;
    pthread_mutex_t mutex;
    pthread_cond_t job_posted;
} JobQueue;

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static inline long read_flag(const long *flag) { return __atomic_load_n(flag, __ATOMIC_ACQUIRE); }
static inline void set_flag(long *flag) { __atomic_store_n(flag, 1, __ATOMIC_RELEASE); }

/* One pause in a spin loop. Every 256th yields the core, which the awaited thread may need. */
static inline void spin_pause(long spins) {
    if (spins % 256 == 255) sched_yield();
#if defined(__x86_64__)
    else __builtin_ia32_pause();
#elif defined(__aarch64__)
    else __asm__ volatile("yield");
#endif
}

static inline void sleep_briefly(void) { nanosleep(&(struct timespec){0, 50000}, NULL); }

static inline void open_job_queue(JobQueue *queue) {
    pthread_mutex_init(&queue->mutex, NULL);
    pthread_cond_init(&queue->job_posted, NULL);
}

static inline void wake_sleepers(JobQueue *queue) {
    if (__atomic_load_n(&queue->sleepers, __ATOMIC_SEQ_CST)) {
        pthread_mutex_lock(&queue->mutex);
        pthread_cond_broadcast(&queue->job_posted);
        pthread_mutex_unlock(&queue->mutex);
    }
}

static inline void close_job_queue(JobQueue *queue) {
    __atomic_store_n(&queue->closed, 1, __ATOMIC_SEQ_CST);
    wake_sleepers(queue);
}

static inline int swap_slot(JobQueue *queue, long k, void *from, void *to) {
    return __atomic_compare_exchange_n(queue->slot + k, &from, to, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

/* Returns the slot, or -1 if all are full. */
static inline long post_job(JobQueue *queue, void *job) {
    for (long k = 0; k < SLOTS; k++)
        if (swap_slot(queue, k, NULL, job)) return wake_sleepers(queue), k;
    return -1;
}

static inline void *take_job(JobQueue *queue) {
    for (long k = 0; k < SLOTS; k++) {
        void *job = __atomic_load_n(queue->slot + k, __ATOMIC_SEQ_CST);
        if (job && swap_slot(queue, k, job, NULL)) return job;
    }
    return NULL;
}

/* Polls for `spin_seconds` seconds, and then sleeps. Returns NULL once the queue is closed. */
static inline void *await_job(JobQueue *queue, double spin_seconds) {
    void *job = NULL;
    double deadline = now() + spin_seconds;
    for (long spins = 0; !read_flag(&queue->closed); spins++) {
        if ((job = take_job(queue))) return job;
        if (spins % 64 == 63 && now() > deadline) {
            pthread_mutex_lock(&queue->mutex);
            __atomic_fetch_add(&queue->sleepers, 1, __ATOMIC_SEQ_CST);
            if (!(job = take_job(queue)) && !__atomic_load_n(&queue->closed, __ATOMIC_SEQ_CST))
                pthread_cond_wait(&queue->job_posted, &queue->mutex);
            __atomic_fetch_sub(&queue->sleepers, 1, __ATOMIC_SEQ_CST);
            pthread_mutex_unlock(&queue->mutex);
            if (job) return job;
            deadline = now() + spin_seconds;
        }
        spin_pause(spins);
    }
    return NULL;
}

#endif
