# The lock-free queue of jobs for helper threads. The thread that swaps a job out of its slot runs it.

cdef extern from "job_queue.h" nogil:
    ctypedef struct JobQueue:
        long closed

    double now()
    long read_flag(const long* flag)
    void set_flag(long* flag)
    void spin_pause(long spins)
    void sleep_briefly()
    void open_job_queue(JobQueue* job_queue)
    void close_job_queue(JobQueue* job_queue)
    bint swap_slot(JobQueue* job_queue, long k, void* old, void* new)
    long post_job(JobQueue* job_queue, void* job)
    void* await_job(JobQueue* job_queue, double spin_seconds)
