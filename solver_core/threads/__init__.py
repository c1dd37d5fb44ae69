"""Helper threads for the kernels, and the flag that stops them. Threads never change what a step computes."""
