"""HiGHS as the solver of reduced programs, and checks of a vertex from the program's data alone."""

from types import SimpleNamespace

import highspy
import numpy as np
from scipy.sparse import csc_array, hstack, identity
from scipy.sparse.linalg import splu

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.form.standard import Vertex

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = BasisStatus
SLACK = 1e-6  # how far a value or a dual may stray, relative to 1 + its bound or cost
GAP = 1e-7  # between the primal and dual objectives, relative
ROUNDING = 1e-12  # of a sum, relative to its terms
THEIRS = highspy.HighsBasisStatus
TO_HIGHS = [THEIRS.kBasic, THEIRS.kLower, THEIRS.kUpper, THEIRS.kZero]
FROM_HIGHS = np.argsort([int(status) for status in TO_HIGHS]).astype(np.int8)


def matrix(program):
    return csc_array((program.value, program.index, program.start), (program.rows, program.columns))


def as_problem(program):
    n = program.columns
    return SimpleNamespace(
        c=program.cost,
        A=matrix(program),
        col_lower=program.lower[:n],
        col_upper=program.upper[:n],
        row_lower=program.lower[n:],
        row_upper=program.upper[n:],
        offset=program.offset,
        maximize=False,
    )


def load(program, **options):
    highs = highspy.Highs()
    defaults = {"output_flag": False, "threads": 1, "presolve": "off", "small_matrix_value": 1e-12}
    for name, setting in (defaults | options).items():
        highs.setOptionValue(name, setting)
    n = program.columns
    highs.passModel(
        *(n, program.rows, len(program.value), 1, 1, program.offset, program.cost),
        *(program.lower[:n], program.upper[:n], program.lower[n:], program.upper[n:]),
        *(program.start, program.index, program.value, np.zeros(n, np.int32)),
    )
    return highs


def solve(program, **options):
    """The status in lower case, and the `Highs` object that found it."""
    highs = load(program, **options)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    return "optimal" if len(program.lower) == 0 else status, highs


def vertex_of(highs):
    basis, solution = highs.getBasis(), highs.getSolution()
    return Vertex(
        FROM_HIGHS[[int(status) for status in basis.col_status + basis.row_status]],
        np.array(solution.col_value + solution.row_value),
        np.array(solution.col_dual + solution.row_dual),
    )


def pivots_from(program, vertex):
    """How many pivots HiGHS's primal simplex needs to finish from this basis."""
    if program.columns == 0:
        return 0
    highs = load(program, simplex_strategy=4)
    basis = highspy.HighsBasis()
    statuses = [TO_HIGHS[status] for status in vertex.status]
    basis.col_status, basis.row_status = statuses[: program.columns], statuses[program.columns :]
    basis.valid, basis.alien = True, False
    assert highs.setBasis(basis) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().simplex_iteration_count


def with_logicals(program):
    return csc_array(hstack([matrix(program), -identity(program.rows)]))


def basic_solution(program, status):
    """The vertex of a basis, which must be square, nonsingular and at finite bounds."""
    basic = status == BASIC
    assert basic.sum() == program.rows
    value = np.select([status == AT_LOWER, status == AT_UPPER], [program.lower, program.upper], 0.0)
    assert np.isfinite(value).all()
    assert np.isinf(np.r_[program.lower[status == AT_ZERO], program.upper[status == AT_ZERO]]).all()
    cost = np.r_[program.cost, np.zeros(program.rows)]
    if program.rows == 0:
        return Vertex(status, value, cost)
    full = with_logicals(program)
    factors = splu(full[:, basic])
    value[basic] = factors.solve(-(full @ value))
    return Vertex(status, value, np.where(basic, 0.0, cost - full.T @ factors.solve(cost[basic], "T")))


def objective(program, vertex):
    return program.cost @ vertex.value[: program.columns] + program.offset


def verify_optimal(program, vertex):
    """Postsolve's numbers are not yet refined, as a result's are, so a zero may carry rounding error."""
    n, A = program.columns, matrix(program)
    x, y = vertex.value[:n], vertex.reduced_cost[n:]
    value, size = np.r_[x, A @ x], np.r_[abs(x), abs(A) @ abs(x)]
    assert (abs(value - vertex.value) <= SLACK + 1e-9 * size).all()
    nearest = value.clip(program.lower, program.upper)
    assert (abs(value - nearest) <= SLACK * (1 + abs(nearest)) + ROUNDING * size).all()

    dual = np.r_[program.cost - A.T @ y, y]
    allowed = SLACK * (1 + abs(program.cost_by_variable)) + ROUNDING * np.r_[abs(A).T @ abs(y), 0 * y]
    assert (abs(dual - vertex.reduced_cost) <= allowed).all()
    assert (vertex.reduced_cost[vertex.status == BASIC] == 0).all()
    bound = np.where(dual > 0, program.lower, program.upper)
    held = np.isfinite(bound)
    assert (abs(dual) <= allowed)[~held].all()
    assert abs(dual[held] @ (value - bound)[held]) <= GAP * (1 + abs(program.cost @ x))


def without_noise(ray):
    """The solver polishes a ray before it proves it. Here, rounding errors are only set to zero."""
    return np.where(abs(ray) > ROUNDING * abs(ray).max(), ray, 0.0)


def optimum_through(presolved):
    """Solve the reduced program and postsolve. Values come from the basis, as HiGHS's own can be rough."""
    # With its default dual tolerance, HiGHS can stop 6e-9 short of the optimal objective.
    # One below the rounding error of the costs would stall it.
    tolerance = np.clip(1e-14 * abs(presolved.reduced.cost).max(initial=0), 1e-9, 1e-7)
    status, highs = solve(presolved.reduced, dual_feasibility_tolerance=tolerance)
    assert status == "optimal"
    return presolved.postsolve(basic_solution(presolved.reduced, vertex_of(highs).status))
