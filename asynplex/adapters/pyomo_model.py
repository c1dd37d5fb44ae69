"""Translates a Pyomo model to a `Problem`.

Pyomo's own compiler to standard form is not used, for two reasons. It requires a constraint whose variables
are all fixed to hold exactly, and it drops a variable whose coefficients are all zero.
"""

import math
from typing import Any

import numpy as np
from pyomo.common.errors import InvalidConstraintError, InvalidExpressionError
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core import (
    Block,
    Constraint,
    Expression,
    ExternalFunction,
    Objective,
    Param,
    RangeSet,
    Set,
    Suffix,
    Var,
    maximize,
)
from pyomo.network import Port
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import categorize_valid_components
from scipy.sparse import csr_array

from asynplex.adapters.building import EMPTY_ROW_TOLERANCE, build
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import INFINITE

SUPPORTED_COMPONENTS = {
    Block,
    Constraint,
    Expression,
    ExternalFunction,
    Objective,
    Param,
    Port,
    RangeSet,
    Set,
    Suffix,
    Var,
}
ROUNDING = 1e-14  # a bound and a constant term with this relative difference are taken to be equal


class TermCollector:
    """A visitor that finds the linear terms of an expression, and records its variables in `var_map`.

    A fixed variable counts as a constant, unless it is in `var_map` already.
    """

    def __init__(self, variables: dict[int, Any]) -> None:
        self.var_map = variables
        self.walk = LinearRepnVisitor({}, var_recorder=self).walk_expression

    def add(self, variable: Any) -> None:
        self.var_map[id(variable)] = variable


class Translation:
    """A Pyomo model as a `problem`, whose rows are `constraints` and whose columns are `variables`.

    A fixed variable stays a column wherever its terms are linear. The solver then allows a row the same
    rounding as in the solve that gave the value.
    """

    def __init__(self, model: Any) -> None:
        _, unknown = categorize_valid_components(model, active=True, valid=SUPPORTED_COMPONENTS)
        for kind, components in unknown.items():
            raise UnsupportedComponentError(f"asynplex takes no {kind.__name__} like {components[0].name}")
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError(f"asynplex takes one active objective, not {len(objectives)}")
        self.constraints = list(model.component_data_objects(Constraint, active=True))
        fixed = {id(v): v for v in model.component_data_objects(Var) if v.fixed and is_usable(v.value)}
        self.keeping, self.substituting = TermCollector(fixed.copy()), TermCollector({})
        self.keys: list[int] = []
        self.coefficients: list[float] = []
        self.starts = [0, 0] if not objectives else [0]
        with PauseGC():
            offset = sum(self.add_terms(goal, goal.expr, InvalidExpressionError) for goal in objectives)
            limits = np.reshape([self.add_row(constraint) for constraint in self.constraints], (-1, 2))

        unused = fixed.keys() - set(self.keys)
        self.variables = [variable for key, variable in self.keeping.var_map.items() if key not in unused]
        column = {id(variable): j for j, variable in enumerate(self.variables)}
        arrays = np.array(self.coefficients, float), [column[key] for key in self.keys], self.starts
        matrix = csr_array(arrays, shape=(len(self.starts) - 1, len(column)))
        has_terms = np.bincount(matrix.indices, minlength=len(column)).astype(bool)
        bounds = np.reshape(list(map(bounds_of, self.variables, has_terms)), (-1, 2))
        self.problem = build(
            matrix[:1].toarray()[0],
            matrix[1:],
            (limits[:, 0], limits[:, 1]),
            (bounds[:, 0], bounds[:, 1]),
            lambda i: self.constraints[i].name,
            lambda j: self.variables[j].name,
            maximize=any(goal.sense == maximize for goal in objectives),
            offset=offset,
        )

    def add_terms(self, owner: Any, expression: Any, error_type: type[Exception]) -> float:
        """Give the matrix a row, and return the constant term."""
        terms = self.keeping.walk(expression)
        if terms.nonlinear is not None:
            terms = self.substituting.walk(expression)
            if terms.nonlinear is not None:
                raise error_type(f"asynplex takes no nonlinear terms, and {owner.name} has some")
        try:
            self.coefficients += map(float, terms.linear.values())
            constant = float(terms.constant)
        except (TypeError, ValueError) as error:
            raise InputError(f"{owner.name} has a term with no usable value: {error}") from error
        self.keys += terms.linear
        self.starts.append(len(self.keys))
        return constant

    def add_row(self, constraint: Any) -> tuple[float, float]:
        if hasattr(constraint, "template_expr"):
            _ = constraint.expr  # reading it puts its own expression in place of the shared template
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        constant = self.add_terms(constraint, body, InvalidConstraintError)
        share = ROUNDING if self.starts[-2] < self.starts[-1] else EMPTY_ROW_TOLERANCE
        return shifted_bound(lower, constant, share, -np.inf), shifted_bound(upper, constant, share, np.inf)


class UnsupportedComponentError(IncompatibleModelError, ValueError):
    """The error for an unknown kind of component.

    It has two base classes, since Pyomo's writers raise one of them and its solvers the other.
    """


def is_usable(value: float | None) -> bool:
    return value is not None and abs(value) < INFINITE


def shifted_bound(bound: float | None, constant: float, share: float, absent: float) -> float:
    if bound is None:
        return absent
    return 0.0 if math.isclose(bound, constant, rel_tol=share) else bound - constant


def bounds_of(variable: Any, has_terms: bool) -> tuple[float, float]:
    if variable.fixed:
        return variable.value, variable.value
    lower, upper = variable.bounds
    lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
    if variable.is_continuous():
        return lower, upper
    if has_terms or not variable.is_integer():
        advice = "TransformationFactory('core.relax_integer_vars') relaxes them"
        raise IncompatibleModelError(f"asynplex takes no discrete variables like {variable.name}; {advice}")
    return np.ceil(lower), np.floor(upper)  # it ends at one of them, or at zero
