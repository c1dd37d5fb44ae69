from asynplex.solver_core.presolve.constants cimport AT_LOWER, AT_UPPER, BASIC, IMPLIED_EQUATION
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.postsolve_stack cimport Postsolve
from asynplex.solver_core.presolve.rules.dual_fixing cimport sole_lock

cdef void bind_sole_lock(Model model, int column, double direction) noexcept nogil
cdef void make_equation(Model model, int lock, double direction) noexcept nogil
cdef void undo_implied_equation(Postsolve postsolve) noexcept nogil
