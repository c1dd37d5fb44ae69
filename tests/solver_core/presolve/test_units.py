"""The rules must hold whatever the units, and beside bounds so large that they round other terms away."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from asynplex.solver_core.form.standard import Vertex
from asynplex.solver_core.presolve import presolve
from asynplex.solver_core.presolve.constants import STEP_NAMES
from tests.solver_core.presolve import reference
from tests.solver_core.presolve.planted import planted_program


def in_units(program, unit):
    """The same program, with each variable's values multiplied by its `unit`."""
    of_column, of_row = unit[: program.columns], unit[program.columns :]
    return replace(
        program,
        cost=program.cost / of_column,
        value=program.value * of_row[program.index] / np.repeat(of_column, np.diff(program.start)),
        lower=program.lower * unit,
        upper=program.upper * unit,
    )


def random_units(program, seed, spread, size):
    """Up to `spread` powers of ten either side of `size`."""
    return size * 10 ** np.random.default_rng(seed).uniform(-spread, spread, len(program.lower))


@pytest.mark.parametrize(("spread", "size"), [(0.3, 1e9), (2, 1e6), (4, 1), (9, 1)])
def test_rounding_in_large_bounds_is_not_taken_for_a_conflict(spread, size):
    programs = {seed: planted_program(seed) for seed in range(1800, 2400)}
    with_fixed = {seed: p for seed, p in programs.items() if (p.lower == p.upper)[: p.columns].any()}
    assert len(with_fixed) > 150
    rescaled = {s: in_units(p, random_units(p, s, spread, size)) for s, p in with_fixed.items()}
    assert [seed for seed, program in rescaled.items() if presolve(program) is None] == []


def check_in_units(program, unit):
    """Only presolve sees the odd units: the reduced program is solved, and the basis checked, without."""
    presolved = presolve(in_units(program, unit))
    if presolved is None:
        return {}
    kept = unit[presolved._kept]
    reduced = in_units(presolved.reduced, 1 / kept)
    status, highs = reference.solve(reduced)
    assert status == "optimal"
    inner = reference.vertex_of(highs)
    vertex = presolved.postsolve(Vertex(inner.status, inner.value * kept, inner.reduced_cost / kept))
    exact = reference.basic_solution(program, vertex.status)
    reference.verify_optimal(program, exact)
    np.testing.assert_allclose(vertex.value / unit, exact.value, atol=1e-7)
    return presolved.steps


@pytest.mark.parametrize(("spread", "size"), [(0.3, 1e-10), (0.3, 1e10), (9, 1)])
def test_an_optimal_basis_comes_back_in_any_units(spread, size):
    fired = Counter()
    for seed in range(200):
        program = planted_program(seed)
        fired.update(check_in_units(program, random_units(program, seed, spread, size)).keys())
    assert len(fired) >= len(STEP_NAMES) - 1


def check_with_huge_bounds(program, random):
    """The reduced program is solved as if they were infinite, and no rule may have relied on one."""
    lower, upper = (
        np.where(random.random(len(side)) < 0.7, side.clip(-1e18, 1e18), side)
        for side in (program.lower, program.upper)
    )
    presolved = presolve(replace(program, lower=lower, upper=upper))
    if presolved is None:
        return False
    status, highs = reference.solve(presolved.reduced, infinite_bound=1e15)
    assert status == "optimal"
    vertex = presolved.postsolve(reference.vertex_of(highs))
    reference.verify_optimal(program, vertex)
    assert (vertex.status == reference.BASIC).sum() == program.rows
    return True


def test_bounds_of_1e18_round_no_other_term_away():
    assert sum(check_with_huge_bounds(planted_program(s), np.random.default_rng(s)) for s in range(400)) > 250
