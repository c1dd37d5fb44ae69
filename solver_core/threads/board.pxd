# The board on which jobs are posted for helper threads. Whoever swaps a job out of its slot runs it.

cdef extern from "board.h" nogil:
    ctypedef struct Board:
        long closed

    double now()
    long read_flag(const long* flag)
    void raise_flag(long* flag)
    void relax(long looks)
    void nap()
    void open_board(Board* board)
    void close_board(Board* board)
    bint swap_slot(Board* board, long k, void* old, void* new)
    long post_job(Board* board, void* job)
    void* await_job(Board* board, double patience)
