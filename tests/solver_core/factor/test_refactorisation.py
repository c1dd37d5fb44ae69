from types import SimpleNamespace

import pytest

from asynplex.solver_core.factor.refactorisation import RefactorisationPolicy

FACTORS = SimpleNamespace(size=300, count=1500)


def changes_until_due(growth, looks_every_time):
    """Each change adds `growth` more to the etas' work than the last did."""
    policy, basis = RefactorisationPolicy(FACTORS, 400, shared=True), 0
    while not policy.is_due(basis):
        for _ in range(1 if looks_every_time else policy.changes_until_due(basis)):
            basis += 1
            policy.add(0, growth * basis)
    return basis


@pytest.mark.parametrize("growth", [0.0, 1.0, 30.0, 1000.0, 1e9])
def test_patience_hardly_delays_an_invert(growth):
    prompt = changes_until_due(growth, True)
    assert prompt <= changes_until_due(growth, False) <= max(prompt + 1, 16)


def test_small_factors_on_a_host_of_their_own_are_made_at_every_change():
    policy = RefactorisationPolicy(FACTORS, 400, shared=False)
    assert policy.changes_until_due(0) == 1
    assert policy.is_due(1)
