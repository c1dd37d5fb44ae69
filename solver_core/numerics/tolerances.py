"""Every numerical tolerance of the simplex method.

Unless a comment says otherwise they apply to the scaled problem, whose entries and costs are near 1.
"""

DROP = 1e-14  # an entry of a computed vector below this is rounding error
NOT_ZERO = 1e-100  # added to a listed entry, so that cancellation cannot get it listed twice

# INVERT
PIVOT_THRESHOLD = 0.1  # least size of a pivot, as a fraction of the largest entry in its column
MOST_GROWTH = 1e4  # of the entries during elimination, beyond which that fraction is raised
SINGULAR = 1e-10  # a column with no entry above this depends on the others
PATCH_PIVOT = 1e-4  # the same share as PIVOT_THRESHOLD, for an eta that is to stand in for an INVERT

# FTRAN
RESIDUAL = 1e-10  # a pivotal column that misses its equations by this, relative to its size, is refined

# CHUZR
PRIMAL = 1e-7  # a basic variable this far past a bound is infeasible
HARRIS_SHARE = 0.5  # the part of PRIMAL that a step may use up for the sake of a larger pivot
SMALL_PIVOT = 1e-5  # a column that offers no larger pivot waits until nothing else is left
NEGLIGIBLE_RATE = 1e-4  # times SMALL_PIVOT: a basic variable that moves slower than this blocks no step
PERTURBATION = 1e-5  # how far bounds widen against stalling, give or take a factor of 2

# CHUZC
DUAL = 1e-8  # a reduced cost must pass this to be attractive
CANCELLATION = 1e-13  # rounding error of a sum, relative to the sum of its terms' sizes
NEGLIGIBLE_RATIO = 1e-13  # a smaller entry of the pivot row changes no price
LEAST_WEIGHT = 1e-4  # for an edge that hardly moves the reference framework

# The dual method's CHUZC
HARRIS_DUAL = 5.0  # times DUAL: how far a step may take a reduced cost the wrong way, for a larger pivot
LEAST_RATE = 1e-9  # a smaller entry of the pivot row blocks no step
DUAL_PIVOT_SHARE = 0.01  # times SMALL_PIVOT: a row that offers no larger pivot waits until the next epoch
SPOILT_WEIGHT = 1e-6  # a row's weight this small beside the largest that it has had is not believed
COST_PERTURBATION = 5e-7  # relative, give or take a factor of 2

POLISHING_DUAL = 1e-11  # what DUAL becomes at an optimum whose largest gain is between the two
FINEST_DUAL = 1e-13  # how far DUAL may be tightened when phase 1 ends without a proof

# The relative difference between a pivot from its row and from its column...
PIVOT_DRIFT = 1e-9  # that calls for an INVERT
PIVOT_MISMATCH = 1e-5  # that calls for a new epoch

# Verdicts, checked on the original problem. Each is a share of the size of a sum's terms, unless it says not.
TOLERANCE = 1e-9  # what a verdict allows, unless the caller says otherwise
FINEST_TOLERANCE = 1e-15  # the least that the caller may ask for
ROUNDING = 4e-15  # what the rounding of the data alone explains
AMPLIFIED_ROUNDING = 1e-12  # what that may grow to in a solve with the basis
ABSOLUTE_TOLERANCE = 1e-7  # in the caller's units: the most that is allowed by default, beyond rounding
SCALED_TOLERANCE = 1e-6  # in scaled units: what is allowed where TOLERANCE cannot be reached
ROUNDED_ZERO = 1e-3  # times the tolerance: a bound or cost this small beside the others may be meant as zero
STOPPED = 1e-6  # for a point at which the actors were stopped, with their own tolerance still in it
NOISE = (1e-32, 1e-15, 1e-13, 1e-11)  # tried in turn as zero, in a ray whose largest entry is 1
CANCELLED = 1e-13  # a sum over such a ray that is this small counts as zero
LEAST_ENTRY = 1e-18  # the least size of an entry in such a sum, which allows for what NOISE[0] removes

# Refinement
LAST_CORRECTION = 1e-24  # a correction this small beside the largest item is the last
NOISE_FACTOR = 1e3  # an item within this many times its last correction may be zero
ZERO_SHARES = (1e-13, 0.0)  # of an item's sensitivity to rounding, tried in turn as zero
MAGNIFIED_VIOLATION = 1e-2  # the size to which a violation is magnified for the actors
HUGE = 1e7  # a bound this large may stand for "no limit"
NO_LIMIT = 1e12  # and so may one this large in the caller's units
