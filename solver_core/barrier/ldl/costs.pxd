# The counted work of a factorisation and of a solve, fitted to times in nanoseconds on one core.
#
# A supernode has `width` columns, with `below` rows under them. A plain column has `below` rows.

cdef inline double supernode_flops(double width, double below) noexcept nogil:
    return 0.5 * width * (below * (below + width) + width * width / 3.0)


cdef inline double supernode_entries(double width, double below) noexcept nogil:
    # Each panel also stores the unused triangle above its diagonal.
    return width * (below + 0.5 * (width + min(width, 128.0)))


cdef inline double plain_factor_work(double below) noexcept nogil:
    return 8.0 + 1.5 * below + 0.4 * below * (below + 1.0)


cdef inline double plain_solve_work(double below) noexcept nogil:
    return 6.0 + 1.2 * below


cdef inline double supernode_factor_work(double width, double below) noexcept nogil:
    # A multiply-add is cheaper in a wider supernode. Each entry of the update is also scattered once.
    cdef double per_flop = 0.04 + 0.12 / (1.0 + width / 16.0)
    cdef double entries = supernode_entries(width, below)
    return 120.0 + 15.0 * width + 1.2 * entries + 0.2 * below * below + per_flop * supernode_flops(width, below)


cdef inline double supernode_solve_work(double width, double below) noexcept nogil:
    return 20.0 + 7.0 * width + 0.6 * below + 0.5 * supernode_entries(width, below)


cdef inline double iteration_work(double factor_work, double solve_work) noexcept nogil:
    # An iteration of the barrier method makes one factorisation and about six solves.
    return factor_work + 6.0 * solve_work
