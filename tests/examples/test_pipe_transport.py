import asyncio

import asynplex
from asynplex.testing import check_transport
from examples.pipe_transport import PipeTransport


def test_it_conforms():
    check_transport(PipeTransport(3), timeout=240)


def test_it_solves_the_papers_four_problems(lp_cases):
    async def solve_all():
        async with PipeTransport(2) as transport:
            for name in "shell", "sctap3", "25fv47", "greenbeb":
                case = lp_cases[f"netlib/{name}"]
                result = await asynplex.solve(asynplex.read(case.path), workers=2, transport=transport)
                assert case.fault(result.status, result.objective) is None
                assert result.stats.lost_hosts == 0

    asyncio.run(solve_all())
