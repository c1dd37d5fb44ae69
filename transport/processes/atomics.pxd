from libc.stdint cimport uint64_t


cdef extern from * nogil:
    """
    #define load_acquire(word) __atomic_load_n(word, __ATOMIC_ACQUIRE)
    #define store_release(word, value) __atomic_store_n(word, value, __ATOMIC_RELEASE)
    #define exchange(word, value) __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST)
    #define full_fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
    """
    uint64_t load_acquire(uint64_t* word)
    void store_release(uint64_t* word, uint64_t value)
    uint64_t exchange(uint64_t* word, uint64_t value)
    void full_fence()
