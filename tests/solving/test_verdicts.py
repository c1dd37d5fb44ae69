"""Every verdict must match a peer or a published value, and carry a proof that is checked separately."""

from types import SimpleNamespace

import numpy as np
import pytest

from asynplex import Problem, read, solve_sync
from asynplex.transport import LocalTransport
from tests.certificates import Unproved, verify
from tests.random_problems import KINDS, random_problem, reference

PAPER = ["shell", "sctap3", "25fv47", "greenbeb"]
FEASIBLE = ["afiro", "boeing1", "capri", "cycle", "degen2", "e226", "forplan", "perold", "pilot4", "tuff"]
INFEASIBLE = ["bgetam", "cplex2", "gran", "itest6", "klein2", "pang", "refinery", "woodinfe"]
QUICK = [f"netlib/{name}" for name in PAPER + FEASIBLE] + [f"infeasible/{name}" for name in INFEASIBLE]
SETTINGS = [
    {"workers": workers, "pricing": pricing, "presolve": presolve, "transport": LocalTransport()}
    for workers, pricing, presolve in [
        (1, "steepest", True),
        (1, "steepest", False),
        (4, "steepest", False),
        (1, "dantzig", False),
        (3, "dantzig", True),
    ]
]
each_setting = pytest.mark.parametrize(
    "settings", SETTINGS, ids=lambda settings: "{workers}-{pricing}-{presolve}".format(**settings)
)


def proved(problem, **settings):
    result = solve_sync(problem, **settings)
    verify(problem, result)
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_random_problems_agree_with_scipy(kind):
    for seed in range(50):
        problem = random_problem(kind, seed, size=12 if seed % 5 else 60)
        status, objective = reference(problem)
        for settings in SETTINGS:
            try:
                result = proved(problem, **settings)
                assert result.status == status
                assert objective is None or result.objective == pytest.approx(objective, rel=1e-8, abs=1e-8)
            except Exception as error:
                error.add_note(f"seed {seed}, {settings}")
                raise


@each_setting
def test_beales_example_does_not_cycle(settings):
    A = [[1 / 4, -60, -1 / 25, 9], [1 / 2, -90, -1 / 50, 3], [0, 0, 1, 0]]
    result = proved(Problem([-3 / 4, 150, -1 / 50, 6], A, row_upper=[0, 0, 1]), **settings)
    assert result.objective == pytest.approx(-1 / 20)
    assert result.x == pytest.approx([1 / 25, 0, 1, 0])


@each_setting
@pytest.mark.parametrize("size", [3, 8, 12])
def test_the_klee_minty_cube(size, settings):
    place = np.arange(size)
    A = np.tril(2.0 ** (place[:, None] - place + 1), -1) + np.eye(size)
    result = proved(Problem(2.0 ** place[::-1], A, row_upper=5.0 ** (place + 1), maximize=True), **settings)
    assert result.objective == pytest.approx(5.0**size, rel=1e-12)


@each_setting
def test_crossed_bounds_are_infeasible(settings):
    for bounds in ({"col_lower": [0, 2], "col_upper": [5, 1]}, {"row_lower": 3, "row_upper": 2}):
        assert solve_sync(Problem([1, 1], [[1, 1]], **bounds), **settings).status == "infeasible"


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("name", QUICK)
def test_real_problems(lp_cases, name, workers):
    case = lp_cases[name]
    result = proved(read(case.path), workers=workers, transport=LocalTransport())
    assert case.fault(result.status, result.objective) is None


@pytest.mark.parametrize("workers", [1, 2, 4, 8])
@pytest.mark.parametrize("name", PAPER[:3])
def test_the_papers_pricing_rule(lp_cases, name, workers):
    case = lp_cases[f"netlib/{name}"]
    result = proved(read(case.path), workers=workers, transport=LocalTransport(), pricing="dantzig")
    assert case.fault(result.status, result.objective) is None


BOUNDED = Problem([-1, -1], [[1, 2]], row_upper=4, col_upper=[2, np.inf])
OPTIMUM = {"x": [2, 1], "objective": -3, "row_duals": [-0.5], "reduced_costs": [-0.5, 0]}
UNBOUNDED = Problem([-1, 0], [[1, -1]], row_upper=1)
INFEASIBLE_LP = Problem([0, 0], [[1, 1], [1, 1]], row_lower=[2, -np.inf], row_upper=[np.inf, 1])


@pytest.mark.parametrize(
    ("problem", "status", "proof", "damage"),
    [
        (BOUNDED, "optimal", OPTIMUM, {"x": [1, 2]}),
        (BOUNDED, "optimal", OPTIMUM, {"x": [0, 2], "objective": -2}),
        (BOUNDED, "optimal", OPTIMUM, {"objective": -3.001}),
        (BOUNDED, "optimal", OPTIMUM, {"reduced_costs": [0, 0]}),
        (BOUNDED, "optimal", OPTIMUM, {"row_duals": [0], "reduced_costs": [-1, -1]}),
        (BOUNDED, "optimal", OPTIMUM, {"row_duals": [np.nan]}),
        (UNBOUNDED, "unbounded", {"x": [0, 0], "ray": [1, 1]}, {"ray": [1, 0]}),
        (UNBOUNDED, "unbounded", {"x": [0, 0], "ray": [1, 1]}, {"ray": [0, 1]}),
        (UNBOUNDED, "unbounded", {"x": [0, 0], "ray": [1, 1]}, {"x": [2, 0]}),
        (INFEASIBLE_LP, "infeasible", {"ray": [1, -1]}, {"ray": [-1, 1]}),
        (INFEASIBLE_LP, "infeasible", {"ray": [1, -1]}, {"ray": [1, -2]}),
        (INFEASIBLE_LP, "infeasible", {"ray": [1, -1]}, {"ray": [0, 0]}),
    ],
)
def test_the_checker_rejects_false_proofs(problem, status, proof, damage):
    def claim(fields):
        return SimpleNamespace(
            status=status, **{name: np.array(value, float) for name, value in fields.items()}
        )

    verify(problem, claim(proof))
    with pytest.raises(Unproved):
        verify(problem, claim(proof | damage))


def decaying_chain(length):
    """Each row passes about half of one item on to the next. Dense rows keep scaling from undoing that."""
    shares = np.random.default_rng(length).uniform(0.4, 0.7, length + 1)
    return np.vstack(
        [np.eye(length, length + 1, 1) - np.eye(length, length + 1) * shares, np.ones((3, length + 1))]
    )


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("length", [40, 70, 100, 115, 300])
def test_a_ray_may_decay_through_any_number_of_digits(length, presolve):
    A, first = decaying_chain(length), np.eye(length + 1)[0]
    unbounded = Problem(-first, A, row_lower=0, row_upper=[0] * length + [np.inf] * 3)
    its_dual = Problem(np.zeros(length + 3), A.T, first, first, -np.inf, [np.inf] * length + [0] * 3)
    for problem, status in ((unbounded, "unbounded"), (its_dual, "infeasible")):
        result = solve_sync(problem, presolve=presolve)
        assert result.status == status
        verify(problem, result)
