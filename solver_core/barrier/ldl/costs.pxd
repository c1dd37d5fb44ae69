# The counted work of a factorisation and of a solve, fitted to times in nanoseconds on one core.
#
# A supernode has `width` columns, with `below` rows under them. A plain column has `below` rows.

cdef inline double supernode_flops(double width, double below) noexcept nogil:
    return 0.5 * width * (below * (below + width) + width * width / 3.0)


cdef inline double plain_factor_work(double below) noexcept nogil:
    return 4.0 + below + 0.25 * below * (below + 1.0)


cdef inline double plain_solve_work(double below) noexcept nogil:
    return 4.0 + 0.9 * below


cdef inline double supernode_factor_work(double width, double below) noexcept nogil:
    # A multiply-add is cheaper in a wider supernode. Each entry of the update is also scattered once.
    cdef double per_flop = 0.025 + 0.1 / (1.0 + width / 16.0)
    cdef double entries = width * (below + width)
    return 100.0 + 10.0 * width + 0.6 * entries + 0.2 * below * below + per_flop * supernode_flops(width, below)


cdef inline double supernode_solve_work(double width, double below) noexcept nogil:
    return 25.0 + 6.0 * width + 0.9 * below + 0.3 * width * (below + 0.5 * width)


cdef inline double iteration_work(double factor_work, double solve_work) noexcept nogil:
    # An iteration of the barrier method makes one factorisation and about eight solves.
    return factor_work + 8.0 * solve_work
