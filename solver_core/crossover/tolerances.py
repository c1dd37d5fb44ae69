"""The numerical tolerances of crossover. They apply to the scaled problem."""

# The starting basis
RANK_THRESHOLD = 0.3  # least size of a pivot, as a fraction of the largest entry in its constraint
RANK_TOLERANCE = 1e-5  # a constraint with no larger entry left is taken to depend on the others

# A push
DIRECTION_DROP = 1e-11  # a smaller entry of a direction is rounding error
LEAST_PIVOT = 1e-7  # a variable that moves slower than this blocks no push
HARRIS_TOLERANCE = 1e-9  # how far a push may take a variable past its bound, for the sake of a larger pivot
