# A block of L: the `width` columns from `first` on, each stored as `height` numbers, from offset `value`.
#
# A run of plain columns: each column holds the reciprocal of its pivot and then `height - 1` entries. Each has
# its own `height - 1` row numbers, which follow one another from offset `rows`.
#
# A panel of a supernode: a dense matrix by columns. Its `height` rows are listed from offset `rows`, and begin
# with its own columns. Its diagonal holds the reciprocals of the pivots, and what lies above that is not used.

cdef extern from "block.h" nogil:
    ctypedef struct Block:
        long value, rows, first, width, height, is_plain
