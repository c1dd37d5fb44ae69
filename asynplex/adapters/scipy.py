"""`linprog`, with the arguments, status codes and result fields of `scipy.optimize.linprog`."""

import asyncio
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import OptimizeResult

from asynplex.adapters.building import check_infinite_costs, cross_impossible_bounds
from asynplex.adapters.scipy_options import translate_options
from asynplex.result import Result
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem
from asynplex.solver_core.status import Status
from asynplex.solving import solve, solve_sync

OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.OBJECTIVE_LIMIT: (1, "Objective limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.NUMERICAL_ERROR: (4, "Numerical difficulties encountered."),
}


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise `c @ x` with `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and `x` within `bounds`.

    "highs-ds" means the dual method, "highs-ipm" the barrier method, and SciPy's other methods "auto".
    `options` takes SciPy's, and those of `asynplex.solve`.
    """
    settings, disp = translate_options(method, callback, options, x0, integrality)
    translation = Translation(c, A_ub, b_ub, A_eq, b_eq, bounds, x0)
    with settings.logging(disp):
        result = solve_sync(translation.problem, **settings.options)
    return translation.answer(result)


async def linprog_async(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """`linprog` in the caller's event loop. Cancelling it ends the solve."""
    settings, disp = translate_options(method, callback, options, x0, integrality)
    translation = await asyncio.to_thread(Translation, c, A_ub, b_ub, A_eq, b_eq, bounds, x0)
    with settings.logging(disp):
        result = await solve(translation.problem, **settings.options)
    return translation.answer(result)


def invalid(message: str) -> InputError:
    return InputError(f"Invalid input for linprog: {message}")


def finite_numbers(name: str, values: Any) -> Any:
    is_sparse: bool = sparse.issparse(values)
    try:
        array = values.tocsr().astype(float) if is_sparse else np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"Invalid input for linprog: {name} must be an array of numbers") from error
    except OverflowError as error:
        raise invalid(f"{name} has a number too large for a float") from error
    if not np.isfinite(array.data if is_sparse else array).all():
        raise invalid(f"{name} must not contain inf, nan or None")
    return array


def vector(name: str, values: ArrayLike) -> FloatArray:
    if sparse.issparse(values):
        raise TypeError(f"Invalid input for linprog: {name} must be a dense array")
    array: FloatArray = np.atleast_1d(np.squeeze(finite_numbers(name, values)))
    if array.ndim != 1:
        raise invalid(f"{name} must be a 1-D array, but has shape {array.shape}")
    return array


def constraints(kind: str, A: Any, b: ArrayLike | None, columns: int) -> tuple[Any, FloatArray]:
    matrix = np.zeros((0, columns)) if A is None else finite_numbers(f"A_{kind}", A)
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        raise invalid(f"A_{kind} has shape {matrix.shape}; it needs two dimensions and {columns} columns")
    if matrix.size and max(matrix.max(), -matrix.min()) >= INFINITE:
        i, j = (int(indices[0]) for indices in (abs(matrix) >= INFINITE).nonzero())
        raise invalid(f"A_{kind}[{i}, {j}] is {matrix[i, j]:g}, but must be below {INFINITE:g} in size")
    limits = vector(f"b_{kind}", [] if b is None else b)
    if len(limits) != matrix.shape[0]:
        raise invalid(f"b_{kind} has {len(limits)} values, but A_{kind} has {matrix.shape[0]} rows")
    return matrix, limits


def column_bounds(bounds: Any, columns: int) -> tuple[FloatArray, FloatArray]:
    try:
        pairs = np.atleast_2d(np.array([] if bounds is None else bounds, float))  # None becomes NaN
    except (TypeError, ValueError, OverflowError) as error:
        kind = TypeError if isinstance(error, TypeError) else InputError
        raise kind(f"Invalid input for linprog: unable to interpret bounds: {error}") from error
    if pairs.shape == (1, 0):
        pairs = np.array([[0, np.inf]])
    if pairs.shape not in ((columns, 2), (1, 2), (2, 1)):
        raise invalid(f"bounds has shape {pairs.shape}; it must be one (min, max) pair or {columns} of them")
    lower, upper = np.where(np.isnan(pairs.reshape(-1, 2)), [-np.inf, np.inf], pairs.reshape(-1, 2)).T
    return lower, upper


class Translation:
    """One call of `linprog`, which turns SciPy's arguments into a `Problem` and the result into SciPy's.

    Residuals use the limits as given, since a `Problem` makes those of 1e20 or more infinite.
    """

    def __init__(
        self, c: ArrayLike, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any, x0: Any
    ) -> None:
        if c is None:
            raise TypeError("Invalid input for linprog: c is None")
        costs = vector("c", c)
        if len(costs) == 0:
            raise invalid("c is empty")
        if x0 is not None and len(guess := vector("x0", x0)) != len(costs):
            raise invalid(f"x0 has {len(guess)} values, but c has {len(costs)}")
        A_ub, b_ub = constraints("ub", A_ub, b_ub, len(costs))
        A_eq, b_eq = constraints("eq", A_eq, b_eq, len(costs))
        if sparse.issparse(A_ub) or sparse.issparse(A_eq):
            A: Any = sparse.vstack([sparse.csr_array(A_ub), sparse.csr_array(A_eq)])
        else:
            A = np.vstack([A_ub, A_eq])
        self.inequalities = len(b_ub)
        self.limits = np.concatenate([b_ub, b_eq])
        self.lower, self.upper = (
            np.broadcast_to(side, len(costs)) for side in column_bounds(bounds, len(costs))
        )
        row_lower = np.concatenate([np.full(len(b_ub), -np.inf), b_eq])
        self.problem = Problem(
            costs,
            A,
            *cross_impossible_bounds(row_lower, self.limits),
            *cross_impossible_bounds(self.lower, self.upper),
        )
        check_infinite_costs(self.problem, "the variable of c[{}]".format)

    def answer(self, result: Result) -> OptimizeResult:
        code, message = OUTCOMES[result.status]
        fields: dict[str, Any] = {"status": code, "success": code == 0, "message": message}
        pivots, barrier = result.stats.iterations, result.stats.barrier_iterations
        fields |= {
            "nit": barrier or pivots,
            "crossover_nit": result.stats.crossover_pushes + pivots if barrier else 0,
        }
        fields |= dict.fromkeys(["x", "fun", "slack", "con"])
        sides: dict[str, tuple[Any, Any]] = dict.fromkeys(
            ["lower", "upper", "eqlin", "ineqlin"], (None, None)
        )
        if code == 0:
            x, reduced = result.x, result.reduced_costs
            slack, con = np.split(self.limits - self.problem.A @ x, [self.inequalities])
            fields |= {"x": x, "fun": result.objective, "slack": slack, "con": con}
            fields |= {"mip_node_count": 0, "mip_dual_bound": 0.0, "mip_gap": 0.0}
            # A fixed column has both bounds, and the sign of its reduced cost tells which of them binds.
            sides = {
                "lower": (x - self.lower, np.where(x == self.lower, np.maximum(reduced, 0.0), 0.0)),
                "upper": (self.upper - x, np.where(x == self.upper, np.minimum(reduced, 0.0), 0.0)),
                "eqlin": (con, result.row_duals[self.inequalities :]),
                "ineqlin": (slack, result.row_duals[: self.inequalities]),
            }
        for side, (residuals, marginals) in sides.items():
            fields[side] = record(residual=residuals, marginals=marginals)
        return record(**fields)


def record(**fields: Any) -> OptimizeResult:
    return OptimizeResult(**fields)
