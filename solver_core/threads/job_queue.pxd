# The job_queue on which jobs are posted for helper threads. Whoever swaps a job out of its slot runs it.

cdef extern from "job_queue.h" nogil:
    ctypedef struct JobQueue:
        long closed

    double now()
    long read_flag(const long* flag)
    void raise_flag(long* flag)
    void relax(long looks)
    void nap()
    void open_job_queue(JobQueue* job_queue)
    void close_job_queue(JobQueue* job_queue)
    bint swap_slot(JobQueue* job_queue, long k, void* old, void* new)
    long post_job(JobQueue* job_queue, void* job)
    void* await_job(JobQueue* job_queue, double patience)
