import ast
import asyncio
import inspect

import asynplex
from asynplex.testing import check_transport
from examples import unix_socket_transport
from examples.unix_socket_transport import UnixSocketTransport


def test_it_conforms():
    check_transport(UnixSocketTransport(3), timeout=240)


def test_it_solves_the_papers_four_problems(lp_cases):
    async def main():
        async with UnixSocketTransport(2) as transport:
            return [await asynplex.solve(asynplex.read(case.path), 2, transport) for case in cases]

    cases = [lp_cases[f"netlib/{name}"] for name in ("shell", "sctap3", "25fv47", "greenbeb")]
    for case, result in zip(cases, asyncio.run(main()), strict=True):
        assert case.fault(result.status, result.objective) is None


def test_it_imports_only_public_names():
    public = {"asynplex.transport": asynplex.transport.__all__, "asynplex.testing": asynplex.testing.__all__}
    nodes = ast.walk(ast.parse(inspect.getsource(unix_socket_transport)))
    ours = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("asynplex")]
    assert ours
    assert all(alias.name in public[node.module] for node in ours for alias in node.names)
