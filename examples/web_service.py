"""An LP service with a pool of processes, a bound on its solves, and streamed progress.

Whenever a client leaves, its work is cancelled. It needs fastapi and uvicorn.

python examples/web_service.py
curl --no-buffer --data-binary @model.mps.gz 'http://127.0.0.1:8000/solve?time_limit=10'
"""

import argparse
import asyncio
import io
import json
import math
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import asdict
from typing import Annotated

import uvicorn
from fastapi import FastAPI, HTTPException, Query, Request
from fastapi.responses import Response, StreamingResponse
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

import asynplex
from asynplex.transport import SubprocessTransport

MAX_UPLOAD_BYTES = 20 << 20
# A small upload may stand for a huge model. One within these limits is read and solved in under 1 GB.
MODEL_LIMITS = {
    "max_bytes": 200 << 20,
    "max_line_bytes": 8 << 20,
    "max_rows": 200_000,
    "max_columns": 200_000,
    "max_nonzeros": 2_000_000,
    "max_name_bytes": 8 << 20,
}
READ_SECONDS = 20
REPORT_SECONDS = 0.1
MAX_SOLVES = min(os.cpu_count() or 1, 4)  # at once, each in a process of its own
MAX_REQUESTS = 8 * MAX_SOLVES  # in all, since each that waits holds its model in memory

pool = SubprocessTransport(MAX_SOLVES)
solvers = asyncio.Semaphore(MAX_SOLVES)
readers = asyncio.Semaphore(2)  # each may hold as much as the limits allow
admitted: set[Request] = set()
running: set[Request] = set()


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    """The processes stay warm between requests, and the pool replaces any that dies."""
    async with pool:
        yield


app = FastAPI(lifespan=lifespan)


def json_line(fields: dict[str, object]) -> str:
    """JSON has no infinity, which is what a report holds while the infeasibility is unknown."""
    unknown = {name: None for name, x in fields.items() if isinstance(x, float) and not math.isfinite(x)}
    return json.dumps(fields | unknown, allow_nan=False) + "\n"


@asynccontextmanager
async def while_connected(receive: Receive) -> AsyncIterator[None]:
    """Cancel the block, and raise ClientDisconnect, if the client leaves.

    Without this, a server notices only when it next writes, and so never while a request waits its turn.
    """

    async def watch() -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        limit.reschedule(0)

    watcher = asyncio.create_task(watch())
    try:
        async with asyncio.timeout(None) as limit:
            yield
    except TimeoutError:
        if limit.expired():
            raise ClientDisconnect from None
        raise
    finally:
        watcher.cancel()


async def upload_of(request: Request) -> io.BytesIO:
    upload = io.BytesIO()
    async for chunk in request.stream():
        upload.write(chunk)
        if upload.tell() > MAX_UPLOAD_BYTES:
            raise HTTPException(413, f"a model may have at most {MAX_UPLOAD_BYTES} bytes")
    upload.seek(0)
    return upload


async def model_in(upload: io.BytesIO) -> asynplex.Problem:
    try:
        async with readers, asyncio.timeout(READ_SECONDS):
            return await asynplex.read_async(upload, **MODEL_LIMITS)
    except asynplex.InputError as error:
        raise HTTPException(400, str(error)) from error
    except TimeoutError:
        raise HTTPException(413, f"a model may take at most {READ_SECONDS} s to read") from None


async def lines_of(solve: asynplex.Solve) -> AsyncIterator[str]:
    """A line of JSON for each report of progress, and then one for the result."""
    async for progress in solve:
        yield json_line(asdict(progress))
        await asyncio.sleep(REPORT_SECONDS)  # the solve runs on, and the next report is the latest
    result = await solve.result()
    answer: dict[str, object] = {"status": result.status}
    if result.feasible and result.status != "unbounded":
        values = dict(zip(result.problem.col_names, result.x.tolist(), strict=True))
        answer |= {"objective": result.objective, "values": values}
    yield json_line(answer)


class SolveResponse(Response):
    """Reads a model, waits for a turn and streams its solve.

    All of that is in one call, so that its `async with` blocks end together. Inside a generator, the solve
    would outlive a client that leaves, until the garbage collector closed the generator.
    """

    def __init__(self, request: Request, time_limit: float) -> None:
        super().__init__()
        self.request = request
        self.time_limit = time_limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if len(admitted) >= MAX_REQUESTS:
            raise HTTPException(503, "too many models are waiting", {"Retry-After": "1"})
        admitted.add(self.request)
        try:
            with suppress(ClientDisconnect):
                upload = await upload_of(self.request)
                async with while_connected(receive):
                    await self.solve(await model_in(upload), send)
        finally:
            admitted.discard(self.request)
            running.discard(self.request)

    async def solve(self, problem: asynplex.Problem, send: Send) -> None:
        async with solvers, asynplex.start(problem, transport=pool, time_limit=self.time_limit) as solve:
            running.add(self.request)
            await StreamingResponse(lines_of(solve), media_type="application/x-ndjson").stream_response(send)


@app.post("/solve")
async def solve(request: Request, time_limit: Annotated[float, Query(gt=0, le=600)] = 60) -> Response:
    return SolveResponse(request, time_limit)


@app.get("/status")
async def status() -> dict[str, int]:
    return {"running": len(running), "waiting": len(admitted) - len(running)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--port", type=int, default=8000)
    uvicorn.run(app, host="127.0.0.1", port=parser.parse_args().port, loop="uvloop")
