from asynplex.solver_core.presolve.constants cimport AT_LOWER, AT_UPPER, BASIC, IMPLIED_EQUATION
from asynplex.solver_core.presolve.journal cimport Recovery
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.dual_fixing cimport sole_obstacle

cdef void bind_obstacle(Model model, int column, double direction) noexcept nogil
cdef void make_equation(Model model, int obstacle, double direction) noexcept nogil
cdef void undo_implied_equation(Recovery recovery) noexcept nogil
