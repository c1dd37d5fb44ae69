"""Storage for the kernels: their memory, sparse vectors and matrices, and their serialisation."""
