"""Turns one Pyomo constraint or objective into linear terms, and notices when they are out of date.

Pyomo's own compiler to standard form is not used, for two reasons. It requires a constraint whose variables
are all fixed to hold exactly, and it drops a variable whose coefficients are all zero.
"""

import math
from enum import Enum, auto
from typing import Any

from pyomo.common.errors import InvalidConstraintError, InvalidExpressionError
from pyomo.common.numeric_types import native_types
from pyomo.core.expr import ExternalFunctionExpression
from pyomo.repn.linear import LinearRepnVisitor

from asynplex.adapters.building import EMPTY_ROW_TOLERANCE
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import INFINITE

ROUNDING = 1e-14  # a bound and a constant term with this relative difference are taken to be equal


class Kind(Enum):
    """The kinds of node in an expression tree."""

    CONSTANT = auto()
    VARIABLE = auto()
    PARAMETER = auto()
    NAMED_EXPRESSION = auto()
    EXTERNAL_FUNCTION = auto()
    OPERATION = auto()


KIND_BY_TYPE: dict[type, Kind] = {}


def kind_of(node: Any) -> Kind:
    if type(node) in native_types:
        return Kind.CONSTANT
    if node.is_variable_type():
        return Kind.VARIABLE
    if node.is_named_expression_type():
        return Kind.NAMED_EXPRESSION
    if node.is_expression_type():
        return Kind.EXTERNAL_FUNCTION if isinstance(node, ExternalFunctionExpression) else Kind.OPERATION
    return Kind.PARAMETER if node.is_parameter_type() else Kind.CONSTANT


class Inputs:
    """What some expressions depend on: variables by id, parameters, and named expressions with their content.

    An external function may give a new value at any time, so `is_volatile` says whether there is one.
    """

    __slots__ = ("is_volatile", "named", "parameters", "variables")

    def __init__(self, *expressions: Any) -> None:
        self.variables: dict[int, Any] = {}
        self.parameters: list[Any] = []
        self.named: list[tuple[Any, Any]] = []
        self.is_volatile = False
        constant, variable, parameter, named, external, _ = KINDS
        seen, nodes = set(), list(expressions)
        for node in nodes:  # the list grows as the loop goes down the tree
            kind = KIND_BY_TYPE.get(type(node)) or KIND_BY_TYPE.setdefault(type(node), kind_of(node))
            if kind is variable:
                self.variables[id(node)] = node
            elif kind is parameter:
                self.parameters.append(node)
            elif kind is named:
                if id(node) not in seen:
                    seen.add(id(node))
                    self.named.append((node, node.expr))
                    nodes.append(node.expr)
            elif kind is not constant:
                self.is_volatile |= kind is external
                nodes += node.args


KINDS = tuple(Kind)


class TermCollector:
    """A visitor that finds the linear terms of expressions."""

    def __init__(self) -> None:
        self.var_map: dict[int, Any] = {}  # Pyomo takes a fixed variable as a constant unless it is in here
        self.cache: dict[int, Any] = {}  # the terms of named expressions
        self.visitor = LinearRepnVisitor(self.cache, var_recorder=self)

    def add(self, variable: Any) -> None:
        self.var_map[id(variable)] = variable

    def terms(self, expression: Any, variables: dict[int, Any]) -> tuple[Any, bool]:
        """The terms, and whether fixed variables had to be replaced by their values to find them.

        A fixed variable stays a column wherever it can. The solver then allows a row the same rounding as in
        the solve that gave the value, and fixing a variable changes only its bounds.
        """
        if not any(map(has_unusable_value, variables.values())):
            terms = self.walk(expression, variables)
            if terms.nonlinear is None:
                return terms, False
        return self.walk(expression, {}), True

    def walk(self, expression: Any, columns: dict[int, Any]) -> Any:
        self.cache.clear()
        self.var_map.clear()
        self.var_map.update(columns)
        return self.visitor.walk_expression(expression)


def has_unusable_value(variable: Any) -> bool:
    """Whether a variable is fixed at something that cannot be a column's bounds."""
    return bool(variable.fixed and (variable.value is None or not abs(variable.value) < INFINITE))


class Row:
    """A constraint as `lower <= terms <= upper`, or an objective as `terms + constant`.

    `terms` maps the id of a variable to its coefficient. `variables` also has those with no term.
    """

    __slots__ = (
        *("body", "bound_variables", "constant", "expression", "has_constant_terms", "is_objective"),
        *("is_substituted", "is_volatile", "lower", "named", "owner", "parameters", "terms", "upper"),
        *("values", "variables"),
    )

    terms: dict[int, float]
    is_substituted: bool

    def __init__(self, owner: Any, collector: TermCollector, is_objective: bool = False) -> None:
        self.owner, self.is_objective = owner, is_objective
        self.expression = owner.expr  # reading this also puts its own expression in place of a template
        lower, self.body, upper = (
            (None, self.expression, None) if is_objective else owner.to_bounded_expression()
        )
        body, bounds = Inputs(self.body), Inputs(lower, upper)
        self.variables, self.bound_variables = body.variables, tuple(bounds.variables.values())
        self.parameters, self.named = (*body.parameters, *bounds.parameters), (*body.named, *bounds.named)
        self.is_volatile = body.is_volatile or bounds.is_volatile
        self.has_constant_terms = not body.parameters and not body.is_volatile
        self.find_terms(collector)
        self.find_bounds()
        self.values: list[Any] | None = self.current_values()

    def current_values(self) -> list[Any]:
        """The values of all that `terms`, `constant`, `lower` and `upper` were computed from."""
        values = [parameter._value for parameter in self.parameters]  # `value` is ten times slower
        if self.is_substituted or self.bound_variables:
            watched = [*self.bound_variables, *(self.variables.values() if self.is_substituted else ())]
            values += [(variable.value,) if variable.fixed else None for variable in watched]
        return values

    def has_new_named_expression(self) -> bool:
        return any(expression.expr is not content for expression, content in self.named)

    def refresh(self, collector: TermCollector) -> None:
        """Compute again what depends on a changed value. Unchanged `terms` stay the same object."""
        values = self.current_values()
        if values == self.values and not self.is_volatile:
            return
        self.values = None  # if this fails part way, the next call must try again
        if self.is_substituted or not self.has_constant_terms:
            before = self.terms
            self.find_terms(collector)
            self.terms = before if self.terms == before else self.terms
        self.find_bounds()
        self.values = values

    def find_terms(self, collector: TermCollector) -> None:
        found, is_substituted = collector.terms(self.body, self.variables)
        if found.nonlinear is not None:
            error_type = InvalidExpressionError if self.is_objective else InvalidConstraintError
            raise error_type(f"asynplex takes no nonlinear terms, and {self.owner.name} has some")
        try:
            terms, self.constant = {k: float(v) for k, v in found.linear.items()}, float(found.constant)
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.owner.name} has a term with no usable value: {error}") from error
        self.terms, self.is_substituted = terms, is_substituted

    def find_bounds(self) -> None:
        if not self.is_objective:
            lower, _, upper = self.owner.to_bounded_expression(evaluate_bounds=True)
            self.lower, self.upper = self.shifted(lower, -math.inf), self.shifted(upper, math.inf)

    def shifted(self, bound: float | None, absent: float) -> float:
        if bound is None:
            return absent
        share = ROUNDING if self.terms else EMPTY_ROW_TOLERANCE
        return 0.0 if math.isclose(bound, self.constant, rel_tol=share) else bound - self.constant
