/* The C functions that atomics.pxd declares. That file says what they are for. */

#ifndef ASYNPLEX_ATOMICS_H
#define ASYNPLEX_ATOMICS_H

#define load_acquire(word) __atomic_load_n(word, __ATOMIC_ACQUIRE)
#define store_release(word, value) __atomic_store_n(word, value, __ATOMIC_RELEASE)
#define exchange(word, value) __atomic_exchange_n(word, value, __ATOMIC_SEQ_CST)
#define full_fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)

#endif
