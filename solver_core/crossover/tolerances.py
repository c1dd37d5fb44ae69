"""The numerical tolerances of crossover. They apply to the scaled problem."""

LARGEST = (
    1e30  # a larger value or reduced cost of the interior point is cut to this, so that no step overflows
)

# The starting basis
RANK_THRESHOLD = 0.3  # least size of a pivot, as a fraction of the largest weighted entry in its constraint
RANK_TOLERANCE = 1e-6  # a constraint with no larger weighted entry left is taken to depend on the others

# A push
DIRECTION_DROP = 1e-11  # a smaller entry of a direction is rounding error
LEAST_PIVOT = 1e-7  # a variable that moves slower than this blocks no push
HARRIS_TOLERANCE = 1e-9  # how far a push may take a variable past its bound, for the sake of a larger pivot
LEAST_SLOPE = 1e-9  # along a direction with a smaller slope, the cost is taken to be constant
MOST_GROWTH = 1e7  # a direction's largest entry over its pivot, beyond which the basis is factorised again
