import argparse
import asyncio

import pytest
from scipy.optimize import linprog

import asynplex
from asynplex.transport import LocalTransport
from examples import l_shaped


def test_the_method_reaches_the_optimum_that_another_solver_finds_for_the_whole():
    async def main():
        async with asynplex.Family(model.second_stages(), transport=LocalTransport()) as family:
            return await l_shaped.l_shaped(model, family)

    model = l_shaped.Model.generate(12, plants=3, markets=5, seed=1)
    cost, capacity = asyncio.run(main())
    whole = model.deterministic_equivalent()
    is_demand = whole.row_lower > 0
    A = whole.A.toarray()
    A[is_demand] *= -1
    peer = linprog(whole.c, A, [-low if low > 0 else 0 for low in whole.row_lower])
    assert cost == pytest.approx(peer.fun, rel=1e-7) and capacity == pytest.approx(peer.x[:3], abs=1e-4)


@pytest.mark.parametrize("on_dask", [False, True])
def test_the_example_agrees_with_its_deterministic_equivalent(on_dask, request, capsys):
    address = request.getfixturevalue("client").scheduler.address if on_dask else None
    asyncio.run(l_shaped.main(argparse.Namespace(scenarios=20, processes=2, dask=address)))
    method, whole = (line.split(": ")[1].split()[0] for line in capsys.readouterr().out.splitlines()[-2:])
    assert float(method) == pytest.approx(float(whole), rel=1e-7)
