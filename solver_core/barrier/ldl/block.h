/* The structure that block.pxd declares. That file says what it is for. */

#ifndef ASYNPLEX_LDL_BLOCK_H
#define ASYNPLEX_LDL_BLOCK_H

#include "../../numerics/intrinsics.h"

typedef struct {
    long value, rows, first, width, height, is_plain;
} Block;

/* For a function with a constant argument, of which each caller needs a copy in its own instruction set. */
#define SPECIALISED static inline __attribute__((always_inline))

#endif
