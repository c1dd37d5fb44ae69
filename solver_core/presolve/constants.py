"""Presolve's tolerances and the kinds of step on its postsolve stack, as C variables."""

from asynplex.solver_core.basis import BasisStatus

BASIC = int(BasisStatus.BASIC)
AT_LOWER = int(BasisStatus.AT_LOWER)
AT_UPPER = int(BasisStatus.AT_UPPER)
AT_ZERO = int(BasisStatus.AT_ZERO)

# A rule acts only on what holds up to rounding, relative to the terms of a sum, so that units do not matter.
BOUND_CANCELLATION = 1e-14  # a smaller difference of bounds is zero
CANCELLATION = 1e-11  # a smaller difference of coefficients or costs is zero

# A bound, or the sign of a reduced cost, is clearly violated only by more than this.
CLEAR_VIOLATION = 1e-7

# Rounding alone can make bounds conflict by this share of the program's largest bound.
BOUND_NOISE = 1e-13
HUGE_BOUND = 1e13  # a variable is fixed this far out only for a gain, as it rounds other terms away

# The least size of a pivot, relative to the largest entry of its row or column.
PIVOT_THRESHOLD = 1e-2
SINGLETON_PIVOT_THRESHOLD = 1e-4  # for a column singleton, whose elimination changes no coefficient
MAX_RATIO = 1e6  # between the coefficients of two variables that become one
MAX_RANGE_GROWTH = 1e6  # how far substitutions may take entries and costs beyond the original's range

STEP_NAMES: list[str] = []


def step_kind(name: str) -> int:
    STEP_NAMES.append(name)
    return len(STEP_NAMES) - 1


EMPTY_ROW = step_kind("empty row")
REDUNDANT_ROW = step_kind("redundant row")
IMPLIED_ROW = step_kind("implied row")
SINGLETON_ROW = step_kind("singleton row")
FORCING_ROW = step_kind("forcing row")
PARALLEL_ROWS = step_kind("parallel rows")
IMPLIED_EQUATION = step_kind("implied equation")
DEPENDENT_EQUATION = step_kind("dependent equation")
FIXED_COLUMN = step_kind("fixed column")
DUAL_FIXING = step_kind("dual fixing")
FORCING_COLUMN = step_kind("forcing column")
DOMINATED_COLUMN = step_kind("dominated column")
PARALLEL_COLUMNS = step_kind("parallel columns")
DOMINATED_PARALLEL_COLUMN = step_kind("dominated parallel column")
SLACK_COLUMN = step_kind("slack column")
FREE_COLUMN_SINGLETON = step_kind("free column singleton")
DOUBLETON_EQUATION = step_kind("doubleton equation")
DOUBLETON_BOUNDS = step_kind("doubleton bounds")
AGGREGATION = step_kind("aggregation")
ADDED_BOUNDS = step_kind("added bounds")
