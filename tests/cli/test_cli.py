import gzip
import json
import math
import os
import pty
import re
import resource
import signal
import socket
import subprocess
import sys

import psutil
import pytest

import asynplex
from asynplex.cli import main
from asynplex.solver_core.problem import size_of
from asynplex.solving.blocking import SMALL_SIZE
from tests.installing import MODEL
from tests.pacing import SLOW_COMMAND
from tests.random_problems import packing_problem
from tests.solving.test_hard_numbers import halving
from tests.transport.harness import TOKEN, eventually, gone, worker_processes

COMMAND = [sys.executable, "-m", "asynplex"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.lp").write_text(MODEL)
    return tmp_path


@pytest.fixture(scope="module")
def slow_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("slow") / "slow.mps"
    asynplex.write(packing_problem(), path)
    return path


def solve(*arguments, command=COMMAND, **settings):
    return subprocess.run([*command, "solve", *arguments], capture_output=True, **{"text": True} | settings)


def answer(*arguments, status=0, **settings):
    done = solve(*arguments, "--json", **settings)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def test_the_summary_in_a_pipe_is_plain():
    done = solve("model.lp")
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert lines[:3] == [
        "status      optimal",
        "objective   36 (maximum)",
        "size        3 rows, 2 columns, 4 nonzeros",
    ]
    assert lines[-2:] == ["  x  2", "  y  6"]


@pytest.mark.parametrize("flags", ["--pricing dantzig --no-presolve", "--workers 2", "--workers 3 --seed 7"])
def test_json(flags):
    found = answer("model.lp", *flags.split())
    assert (found["status"], found["objective"]) == ("optimal", pytest.approx(36))
    assert {"iterations", "unattractive", "refused_offers", "inverts", "seconds"} <= set(found["stats"])
    assert ("simulated_seconds" in found) == ("--seed" in flags)


@pytest.mark.parametrize(("row", "status"), [("x + y <= -1", "infeasible"), ("x - y <= 1", "unbounded")])
def test_every_proved_verdict_succeeds_from_compressed_standard_input(row, status):
    model = gzip.compress(f"Maximize\n x\nSubject To\n {row}\nEnd\n".encode())
    found = answer("-", "--write-solution", "solution.json", input=model, text=False)
    assert (found["status"], found["objective"]) == (status, None)


def test_integers_need_relax(folder):
    (folder / "integer.lp").write_text(MODEL.replace("End", "General\n x\nEnd"))
    done = solve("integer.lp")
    assert (done.returncode, "--relax" in done.stderr) == (2, True)
    assert answer("integer.lp", "--relax")["objective"] == pytest.approx(36)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.mps", "absent.mps"),
        ("model.lp --format free", "model.lp"),
        ("model.lp --max-bytes 10", "--max-bytes"),
        ("model.lp --workers 0", "workers"),
        ("model.lp --time-limit nan", "time_limit"),
        ("model.lp --transport tcp", "--host"),
        ("model.lp --transport local --seed 1", "--seed"),
        ("model.lp --host 127.0.0.1:port", "127.0.0.1:port"),
        ("model.lp --read-basis absent.bas", "absent.bas"),
        ("model.lp --write-basis ./model.lp", "overwrite the model"),
        ("model.lp --write-solution answer.xyz", "answer.xyz"),
        ("model.lp --gantt-window all", "only for --gantt"),
        ("model.lp --gantt a.png --gantt-window 2ms:1ms", "a later one"),
        ("model.lp --gantt a.png --gantt-window 5", "a later one"),
        ("model.lp --trace absent/trace.json", "absent"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(arguments, cause, folder, capsys):
    assert main(["solve", *arguments.split()]) == 2
    output, errors = capsys.readouterr()
    assert (output, errors[:7], errors.count("\n")) == ("", "error: ", 1)
    assert cause in errors
    assert os.listdir() == ["model.lp"]
    assert (folder / "model.lp").read_text() == MODEL


def test_outputs_and_a_restart_from_the_basis(folder):
    outputs = "--write-basis last.bas --write-solution answer.csv --trace trace.json --gantt chart.svg"
    assert answer("model.lp", "--no-presolve", *outputs.split())["stats"]["iterations"] > 0
    assert answer("model.lp", "--read-basis", "last.bas")["stats"]["iterations"] == 0
    assert "FTRAN" in (folder / "trace.json").read_text()
    assert "<svg" in (folder / "chart.svg").read_text()
    assert '"y",6.0' in (folder / "answer.csv").read_text()


@pytest.mark.parametrize(("flag", "value"), [("--time-limit", "0.05"), ("--iteration-limit", "5")])
def test_a_limit_fails(slow_model, flag, value):
    found = answer(slow_model, flag, value, status=1, command=SLOW_COMMAND)
    assert found["status"] == flag[2:].replace("-", "_")


def test_tcp_workers_and_a_wrong_token():
    with worker_processes([[*COMMAND, "worker", "--listen", "127.0.0.1:0"]]) as (worker,):
        arguments = ["model.lp", "--no-presolve", "--workers", "2", "--host", worker.endpoint]
        refused = solve(*arguments, env=os.environ | {"ASYNPLEX_TOKEN": "not the workers' token"})
        assert (refused.returncode, refused.stdout) == (1, "")
        assert worker.endpoint in refused.stderr
        assert "Traceback" not in refused.stderr
        assert answer(*arguments, env=os.environ | {"ASYNPLEX_TOKEN": TOKEN})["objective"] == pytest.approx(
            36
        )
        worker.terminate()
        assert worker.wait() == 0


def test_a_worker_says_why_it_cannot_start():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for flags, status in [
            (["--listen", f"127.0.0.1:{taken.getsockname()[1]}"], 1),
            (["--listen", "x"], 2),
        ]:
            done = subprocess.run([*COMMAND, "worker", *flags], capture_output=True, text=True)
            assert (done.returncode, done.stderr[:7]) == (status, "error: ")


@pytest.mark.parametrize(
    ("workers", "number"), [("1", signal.SIGINT), ("2", signal.SIGINT), ("1", signal.SIGTERM)]
)
def test_the_log_then_ctrl_c_saves_the_basis(slow_model, workers, number):
    watch_then_signal(slow_model, ["--workers", workers], number)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_problem_too_small_for_an_event_loop_also_stops_gracefully(number):
    problem = packing_problem(3300)
    assert size_of(problem) < SMALL_SIZE
    asynplex.write(problem, "small.mps")
    watch_then_signal("small.mps", ["--pricing", "dantzig"], number)


def watch_then_signal(model, flags, number):
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*SLOW_COMMAND, "solve", model, *flags, "--json", "--write-basis", "last.bas"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100"},
        start_new_session=True,
    )
    os.close(terminal)
    try:
        shown = b""
        while not re.search(rb"Objective +Infeasibility +Time\s+[\d,]+ +\S+ +0.00e", shown):
            shown += os.read(screen, 4096)
        children = psutil.Process(process.pid).children()
        os.killpg(process.pid, number)  # as a terminal does
        found = json.loads(process.communicate()[0])
    finally:
        process.kill()
        os.close(screen)
    assert (process.returncode, found["status"], found["feasible"]) == (1, "interrupted", True)
    eventually(lambda: all(gone(child.pid) for child in children))
    resumed = answer(model, "--read-basis", "last.bas", "--iteration-limit", "0", status=1)
    assert resumed["objective"] == pytest.approx(found["objective"])


def test_the_log_goes_where_the_flags_say(folder):
    assert "Status: optimal, objective 36" in solve("model.lp", "--verbose").stderr
    for _ in range(2):
        assert solve("model.lp", "--quiet", "--log-file", "solve.log").stderr == ""
    assert (folder / "solve.log").read_text().count("Status: optimal, objective 36") == 2
    refused = solve("model.lp", "--log-file", "model.lp")
    assert refused.returncode == 2 and "would overwrite the model" in refused.stderr


def test_an_objective_limit_gives_the_bound():
    found = answer("model.lp", "--objective-limit", "40", status=1)
    assert found["status"] == "objective_limit" and 36 <= found["bound"] < 40
    assert "the optimum is no higher" in solve("model.lp", "--objective-limit", "40").stdout


def test_a_warning_is_one_line(folder):
    (folder / "odd.mps").write_text(
        "NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nBOUNDS\n LO first x 1\n LO second x 2\nENDATA\n"
    )
    done = solve("odd.mps")
    assert (done.returncode, done.stderr[:9], done.stderr.count("\n")) == (0, "warning: ", 1)


def test_a_closed_pipe_is_no_crash():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "solve", "model.lp"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", ["solve model.lp --write-basis last.bas", "--help"])
def test_a_full_standard_output_is_one_line(arguments):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *arguments.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr == "error: cannot write to standard output: No space left on device\n"
    assert os.path.exists("last.bas") == ("last.bas" in arguments)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_error_or_a_narrow_encoding_does_not_lose_the_answer(folder):
    (folder / "odd.lp").write_bytes("max\n é\nst\n é <= 2\nend\n".encode("cp1252"))
    with open("/dev/full", "w") as full:
        settings = {"stderr": full, "env": os.environ | {"PYTHONIOENCODING": "ascii"}}
        done = subprocess.run([*COMMAND, "solve", "odd.lp"], stdout=subprocess.PIPE, **settings)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, rb"  \xe9  2")


def test_a_full_disk_keeps_the_old_file(folder):
    outputs = {"--write-basis": "a.bas", "--write-solution": "a.csv", "--trace": "a.json", "--gantt": "a.png"}
    for name in outputs.values():
        (folder / name).write_text("old")
    pytest.importorskip("matplotlib.font_manager")  # which writes its cache
    done = solve(
        "model.lp",
        *(word for pair in outputs.items() for word in pair),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (done.returncode, done.stdout.split()[:2]) == (1, ["status", "optimal"])
    assert done.stderr.splitlines() == [f"error: cannot write {x}: File too large" for x in outputs.values()]
    assert {path.name: path.read_text() for path in folder.iterdir()} == {
        "model.lp": MODEL,
        **dict.fromkeys(outputs.values(), "old"),
    }


def test_a_message_escapes_control_characters(capsys):
    assert main(["solve", "\x1b[2J.mps"]) == 2
    assert capsys.readouterr().err.startswith(r"error: cannot read \x1b[2J.mps")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_long_read_shows_its_progress_and_can_be_stopped(number):
    screen, terminal = pty.openpty()
    settings = {"stdin": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*COMMAND, "solve", "-"], **settings) as process:
        process.stdin.write(b"min\n" + b"+ x\n" * 500_000)
        process.stdin.flush()
        shown = b""
        while b"s, reading, 2.0 MB" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(number)
        while b"\x1b[?25h" not in shown:  # the cursor comes back
            shown += os.read(screen, 4096)
        assert process.wait() == 128 + number
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("all", (0, math.inf)),
        ("2:4ms", (0.002, 0.004)),
        ("50us:.5s", (5e-5, 0.5)),
        ("1e-3:", (1e-3, math.inf)),
    ],
)
def test_the_charts_window(text, window, monkeypatch):
    given = []
    monkeypatch.setattr("asynplex.charts.write_gantt", lambda trace, path, window: given.append(window))
    assert main(["solve", "model.lp", "--gantt", "chart.png", "--gantt-window", text]) == 0
    assert given == [pytest.approx(window)]


def test_a_verdict_of_scaled_accuracy_says_so(tmp_path, capsys):
    asynplex.write(halving(400), path := tmp_path / "halving.mps")
    assert main(["solve", str(path)]) == 0
    assert "accuracy    scaled" in capsys.readouterr().out
    assert main(["solve", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["status"], answer["accuracy"], answer["reason"]) == ("optimal", "scaled", None)
