import pytest

from asynplex import InputError
from asynplex.adapters.settings import THREADS, settings_from
from asynplex.options import RULES


def test_every_option_of_solve_passes():
    defaults = {name: rule.default for name, rule in RULES.items()}
    assert settings_from(defaults) == defaults


@pytest.mark.parametrize(
    ("layers", "expected"),
    [
        ([{"Threads": 3}], {THREADS: 3}),
        ([{"num_threads": 2.0}], {THREADS: 2}),
        ([{"threads": 0}, {"threads": None}, {"gapRel": 0.1, "logPath": None}], {}),
        ([{THREADS: 4, "threads": 2}], {THREADS: 4}),
        ([{THREADS: 4}, {"threads": 2}], {THREADS: 2}),
        ([{"TimeLimit": 2.5}, {"presolve": "off"}], {"time_limit": 2.5, "presolve": False}),
        ([{"maxiter": 1e4, "simplex_iteration_limit": 1e5}], {"iteration_limit": 10_000}),
        ([{"OptimalityTol": 1e-8, "primal_feasibility_tolerance": 1e-6}], {"tolerance": 1e-8}),
        ([{"maxiter": 5}, {"max_iters": float("inf")}], {"iteration_limit": None}),
    ],
)
def test_other_names(layers, expected):
    assert settings_from(*layers) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"max_iters": -1}, "max_iters must be"),
        ({"threads": 1.5}, "threads must be"),
        ({"presolve": "maybe"}, "presolve must be"),
        ({"time_limt": 1}, "no option 'time_limt'; it has .*time_limit"),
    ],
)
def test_errors_use_the_callers_name(given, message):
    with pytest.raises(InputError, match=message):
        settings_from(given)
