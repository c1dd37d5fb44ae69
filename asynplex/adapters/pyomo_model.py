"""Translates a Pyomo model to a `Problem`, and afterwards translates only the parts that change."""

from collections.abc import Iterable
from itertools import chain, compress
from typing import Any

import numpy as np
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
from pyomo.repn.util import categorize_valid_components
from scipy.sparse import csr_array

from asynplex.adapters.building import build
from asynplex.adapters.pyomo_rows import Row, TermCollector, has_unusable_value
from asynplex.adapters.warm_starts import LastSolve
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem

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
PLAIN = {type(None), int, float, np.float64}  # the types of a bound that needs no evaluation


class UnsupportedComponentError(IncompatibleModelError, ValueError):
    """The error for an unknown kind of component.

    It has two base classes, since Pyomo's writers raise one of them and its solvers the other.
    """


class Layout:
    """The `constraints` and `variables` that are a problem's rows and columns, and its matrix `A`.

    The variables that an `earlier` layout had keep their order, and come first.
    """

    def __init__(self, rows: list[Row], objective: Row | None, earlier: "Layout | None") -> None:
        used: dict[int, Any] = {} if objective is None else objective.variables.copy()
        for row in rows:
            used.update(row.variables)
        keys = dict.fromkeys(chain(filter(used.__contains__, earlier.column_by_id if earlier else ()), used))
        self.column_by_id: dict[int, int] = dict(zip(keys, range(len(keys)), strict=True))
        self.constraints, self.variables = [row.owner for row in rows], [used[key] for key in keys]
        self.row_keys = np.fromiter(map(id, self.constraints), np.int64)
        self.col_keys = np.fromiter(keys, np.int64)
        terms = [row.terms for row in rows]
        starts = np.cumsum([0, *map(len, terms)])
        values = np.fromiter(chain.from_iterable(map(dict.values, terms)), float)
        self.A = csr_array(
            (values, self.columns_of(chain.from_iterable(terms)), starts), (len(rows), len(keys))
        )

    def columns_of(self, ids: Iterable[int]) -> Any:
        return np.fromiter(map(self.column_by_id.__getitem__, ids), np.int32)


class Translation:
    """What is kept of a Pyomo model between solves: its `rows`, its `objective` and its `last_solve`.

    Its methods bring parts of it up to date. `problem` then puts the parts together, and sets `layout`.
    """

    layout: Layout

    def __init__(self, model: Any) -> None:
        self.model, self.collector = model, TermCollector()
        self.rows: dict[Any, Row] = {}  # by constraint
        self.objective: Row | None = None
        self.is_layout_current = False
        self.last_solve: LastSolve | None = None
        self.find_objective()
        self.find_constraints()

    def add_constraints(self, constraints: Iterable[Any]) -> None:
        """Translate these constraints. One that is known already keeps its place."""
        for constraint in constraints:
            self.is_layout_current = False
            self.rows[constraint] = Row(constraint, self.collector)

    def remove_constraints(self, constraints: Iterable[Any]) -> None:
        for constraint in constraints:
            self.is_layout_current = False
            if self.rows.pop(constraint, None) is None:
                raise ValueError(f"Cannot remove constraint {constraint.name}, since it was not added")

    def set_objective(self, objective: Any) -> None:
        before = self.objective
        self.objective = None if objective is None else Row(objective, self.collector, is_objective=True)
        if not (before and self.objective and before.variables.keys() == self.objective.variables.keys()):
            self.is_layout_current = False

    def find_constraints(self) -> None:
        """Follow the constraints that were added, removed, activated or deactivated."""
        _, unknown = categorize_valid_components(self.model, active=True, valid=SUPPORTED_COMPONENTS)
        for kind, components in unknown.items():
            raise UnsupportedComponentError(f"asynplex takes no {kind.__name__} like {components[0].name}")
        active = list(self.model.component_data_objects(Constraint, active=True))
        if active != list(self.rows):
            self.remove_constraints(self.rows.keys() - set(active))
            self.add_constraints([constraint for constraint in active if constraint not in self.rows])

    def find_objective(self) -> None:
        objectives = list(self.model.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError(f"asynplex takes one active objective, not {len(objectives)}")
        active = objectives[0] if objectives else None
        if active is not (self.objective and self.objective.owner):
            self.set_objective(active)

    def update(self, wanted: Any) -> None:
        """Look for the kinds of change that Pyomo's `auto_updates` configuration asks for."""
        if wanted.check_for_new_objective:
            self.find_objective()
        if wanted.check_for_new_or_removed_constraints:
            self.find_constraints()
        rows, goal, follows_named = self.rows.values(), self.objective, wanted.update_named_expressions
        if wanted.update_constraints:
            self.add_constraints([row.owner for row in rows if row.owner.expr is not row.expression])
        if follows_named:
            self.add_constraints([row.owner for row in rows if row.named and row.has_new_named_expression()])
        if goal and (
            (wanted.update_objective and goal.owner.expr is not goal.expression)
            or (follows_named and goal.has_new_named_expression())
        ):
            self.set_objective(goal.owner)
        if wanted.update_parameters or wanted.update_vars:
            self.update_values()

    def update_values(self) -> None:
        """Follow the values of parameters, and of the fixed variables that are not columns."""
        for row in self.rows.values():
            if row.parameters or row.is_substituted or row.bound_variables or row.is_volatile:
                terms, was_current = row.terms, self.is_layout_current
                self.is_layout_current = False  # it stays so if the row's new values are refused
                row.refresh(self.collector)
                self.is_layout_current = was_current and row.terms is terms
        if self.objective:
            self.objective.refresh(self.collector)

    def substitute_unusable_values(self) -> None:
        """Translate again each row in which a column is now fixed at no value, or at an infinite one."""
        unusable = {id(v) for v in self.layout.variables if v.fixed and has_unusable_value(v)}
        if unusable:
            self.add_constraints([c for c, row in self.rows.items() if not unusable.isdisjoint(row.terms)])
            if self.objective and not unusable.isdisjoint(self.objective.terms):
                self.set_objective(self.objective.owner)

    def current_layout(self) -> Layout:
        if not self.is_layout_current:
            self.layout = Layout(list(self.rows.values()), self.objective, getattr(self, "layout", None))
            self.is_layout_current = True
        return self.layout

    def problem(self) -> Problem:
        self.current_layout()
        self.substitute_unusable_values()
        layout, goal, rows = self.current_layout(), self.objective, self.rows.values()
        costs = np.zeros(len(layout.variables))
        if goal:
            costs[layout.columns_of(goal.terms)] = list(goal.terms.values())
        return build(
            costs,
            layout.A,
            ([row.lower for row in rows], [row.upper for row in rows]),
            column_bounds(layout, costs),
            lambda i: layout.constraints[i].name,
            lambda j: layout.variables[j].name,
            maximize=bool(goal and goal.owner.sense == maximize),
            offset=goal.constant if goal else 0.0,
        )


def column_bounds(layout: Layout, costs: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The bounds of every variable.

    Most are continuous, with plain numbers as bounds. Reading those all at once, from Pyomo's own attributes,
    saves a quarter of a re-solve's time.
    """
    variables = layout.variables
    domains = [variable._domain for variable in variables]
    _, first, domain_of = np.unique(np.fromiter(map(id, domains), np.int64), True, True)
    intervals = np.array([domains[j].get_interval() for j in first], float).reshape(-1, 3)[domain_of]
    is_plain = [type(v._lb) in PLAIN and type(v._ub) in PLAIN and not v._fixed for v in variables]
    lower, upper = np.full(len(variables), -np.inf), np.full(len(variables), np.inf)
    lower[is_plain] = [-np.inf if v._lb is None else v._lb for v in compress(variables, is_plain)]
    upper[is_plain] = [np.inf if v._ub is None else v._ub for v in compress(variables, is_plain)]
    lower = np.where(lower < intervals[:, 0], intervals[:, 0], lower)  # an absent end of a domain is NaN
    upper = np.where(upper > intervals[:, 1], intervals[:, 1], upper)
    has_terms = costs != 0
    has_terms[layout.A.indices] = True
    for j in np.flatnonzero(np.logical_not(is_plain) | (intervals[:, 2] != 0)).tolist():
        lower[j], upper[j] = bounds_of(variables[j], has_terms[j])
    return lower, upper


def bounds_of(variable: Any, has_terms: bool) -> tuple[float, float]:
    if variable.fixed:  # an unusable value has been substituted, so that column is empty
        return (0, 0) if has_unusable_value(variable) else (variable.value, variable.value)
    lower, upper = variable.bounds
    lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
    if variable.is_continuous():
        return lower, upper
    if has_terms or not variable.is_integer():
        advice = "TransformationFactory('core.relax_integer_vars') relaxes them"
        raise IncompatibleModelError(f"asynplex takes no discrete variables like {variable.name}; {advice}")
    return np.ceil(lower), np.floor(upper)  # it ends at one of them, or at zero
