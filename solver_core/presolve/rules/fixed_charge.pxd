from libc.math cimport fabs, INFINITY as inf

from asynplex.solver_core.presolve.constants cimport AT_LOWER, AT_UPPER, HUGE_BOUND, SINGLETON_PIVOT_THRESHOLD
from asynplex.solver_core.presolve.model cimport Model
from asynplex.solver_core.presolve.rules.aggregation cimport binding_lock
from asynplex.solver_core.presolve.rules.implied_equation cimport make_equation

cdef bint bind_fixed_charge(Model model, int column, double direction, bint as_slack) noexcept nogil
cdef void bind_if_fixed_charge(Model model, int column, bint as_slack) noexcept nogil
