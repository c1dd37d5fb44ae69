import asyncio
import gzip
import io
import json
import math
import socket
import threading
from dataclasses import asdict

import pytest

import asynplex
from tests.installing import MODEL
from tests.random_problems import packing_problem
from tests.transport.harness import eventually

httpx = pytest.importorskip("httpx")
web_service = pytest.importorskip("examples.web_service")


@pytest.fixture(scope="module")
def client():
    uvicorn = web_service.uvicorn
    server = uvicorn.Server(uvicorn.Config(web_service.app, loop="uvloop", log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]])
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread.start()
        with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
            yield client
        server.should_exit = True
        thread.join()


def test_the_last_line_is_the_answer(client):
    answer = json.loads(client.post("/solve", content=MODEL).text.splitlines()[-1])
    assert answer == {
        "status": "optimal",
        "objective": pytest.approx(36),
        "values": pytest.approx({"x": 2, "y": 6}),
    }


def test_a_bad_model_is_refused(client):
    response = client.post("/solve", content=MODEL.replace("<= 4", "<="))
    assert (response.status_code, "line" in response.text) == (400, True)


def test_it_serves_others_while_solving_and_cancels_when_the_client_leaves(client, slowed_down):
    model = io.BytesIO()
    asynplex.write(packing_problem(), model, format="mps")
    with client.stream("POST", "/solve?time_limit=600", content=model.getvalue()) as response:
        lines = response.iter_lines()
        first, second = (json.loads(next(lines))["iterations"] for _ in range(2))
        assert first < second
        assert client.get("/status").json() == {"running": 1, "waiting": 0}
    eventually(lambda: client.get("/status").json() == {"running": 0, "waiting": 0})


def test_solves_are_bounded_and_a_client_that_leaves_the_queue_frees_its_place(client, monkeypatch):
    monkeypatch.setattr(web_service, "solvers", asyncio.Semaphore(0))
    monkeypatch.setattr(web_service, "MAX_REQUESTS", 1)
    with socket.create_connection((client.base_url.host, client.base_url.port)) as waiting:
        waiting.sendall(
            f"POST /solve HTTP/1.1\r\nHost: x\r\nContent-Length: {len(MODEL)}\r\n\r\n{MODEL}".encode()
        )
        eventually(lambda: web_service.solvers._waiters)
        assert client.post("/solve", content=MODEL).status_code == 503
        assert client.get("/status").json() == {"running": 0, "waiting": 1}
    eventually(lambda: client.get("/status").json() == {"running": 0, "waiting": 0})


def test_a_small_upload_of_a_huge_model_is_refused(client):
    upload = gzip.compress(b"min\nx\nst\n") + gzip.compress(b"x<1\n" * 10**6) * 37
    response = client.post("/solve", content=upload)
    assert (response.status_code, "more rows than the limit of 200,000" in response.text) == (400, True)


def test_an_infinity_is_null():
    report = asdict(asynplex.Progress(3, -math.inf, math.inf, 0.5))
    line = json.loads(web_service.json_line(report), parse_constant=pytest.fail)
    assert line == {
        "iterations": 3,
        "objective": None,
        "infeasibility": None,
        "seconds": 0.5,
        "method": "primal",
    }
