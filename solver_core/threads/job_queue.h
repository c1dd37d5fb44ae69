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
    pthread_cond_t news;
} JobQueue;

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

static inline void open_job_queue(JobQueue *job_queue) {
    pthread_mutex_init(&job_queue->mutex, NULL);
    pthread_cond_init(&job_queue->news, NULL);
}

static inline void wake_sleepers(JobQueue *job_queue) {
    if (__atomic_load_n(&job_queue->sleepers, __ATOMIC_SEQ_CST)) {
        pthread_mutex_lock(&job_queue->mutex);
        pthread_cond_broadcast(&job_queue->news);
        pthread_mutex_unlock(&job_queue->mutex);
    }
}

static inline void close_job_queue(JobQueue *job_queue) {
    __atomic_store_n(&job_queue->closed, 1, __ATOMIC_SEQ_CST);
    wake_sleepers(job_queue);
}

static inline int swap_slot(JobQueue *job_queue, long k, void *from, void *to) {
    return __atomic_compare_exchange_n(job_queue->slot + k, &from, to, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

/* Returns the slot, or -1 if all are full. */
static inline long post_job(JobQueue *job_queue, void *job) {
    for (long k = 0; k < SLOTS; k++)
        if (swap_slot(job_queue, k, NULL, job)) return wake_sleepers(job_queue), k;
    return -1;
}

static inline void *take_job(JobQueue *job_queue) {
    for (long k = 0; k < SLOTS; k++) {
        void *job = __atomic_load_n(job_queue->slot + k, __ATOMIC_SEQ_CST);
        if (job && swap_slot(job_queue, k, job, NULL)) return job;
    }
    return NULL;
}

/* Polls for `patience` seconds, and then sleeps. Returns NULL once the job_queue is closed. */
static inline void *await_job(JobQueue *job_queue, double patience) {
    void *job = NULL;
    double deadline = now() + patience;
    for (long looks = 0; !read_flag(&job_queue->closed); looks++) {
        if ((job = take_job(job_queue))) return job;
        if (looks % 64 == 63 && now() > deadline) {
            pthread_mutex_lock(&job_queue->mutex);
            __atomic_fetch_add(&job_queue->sleepers, 1, __ATOMIC_SEQ_CST);
            if (!(job = take_job(job_queue)) && !__atomic_load_n(&job_queue->closed, __ATOMIC_SEQ_CST))
                pthread_cond_wait(&job_queue->news, &job_queue->mutex);
            __atomic_fetch_sub(&job_queue->sleepers, 1, __ATOMIC_SEQ_CST);
            pthread_mutex_unlock(&job_queue->mutex);
            if (job) return job;
            deadline = now() + patience;
        }
        relax(looks);
    }
    return NULL;
}

#endif
