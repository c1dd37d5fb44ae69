"""Every benchmark runs to its last line on a small input.

Many exit with status 1 when they miss a target for time, so that status is allowed to those.
"""

import pytest

from tests.installing import ROOT

# The arguments of each, and a part of the last thing that it prints.
UNTIMED = {
    "across_hosts": ("sound", "DaskTransport"),
    "calibrate": ("sound", "| whole solve |"),
    "barrier": ("long", "speed-up of cores=2"),
    "barrier verdicts": ("verdicts sound overfull --seeds 0", "2 of 2 right"),
    "cancellations": ("--count 3", "left: 0 threads, 0 processes"),
    "chaos": ("subprocess --burst 10", "10 of 10 proved"),
    "cores": ("sound", "geometric mean"),
    "cores simulated": ("sound --simulated", "geometric mean"),
    "cutting_planes": ("--rounds 3", "a ratio of"),
    "explaining": ("overfull", "of HiGHS's time"),
    "families faults": ("--faults --rounds 3", "0 wrong"),
    "kept_bases": ("sound --nodes 3", "light"),
    "kills": ("--kills 0", "wrong answers: none"),
    "overhead": ("sound --repeats 1", "| diagonal |"),
    "overlap": ("sound --repeats 1 --separate", "Geometric mean"),
    "overlap solves": ("sound --solves --repeats 1", "| sound |"),
    "overlap steepest": ("sound --steepest dual --repeats 1", "| sound |"),
    "resolving": ("sound --steps 2", "geometric mean"),
    "schedules": ("--method primal dual --count 3", "dual: 3 schedules"),
    "verdicts": ("--count 10 --first-seed 7000", "| All | 41 |"),
}
TIMED = {
    "families": ("tiny --members 4 --blocks 1", "Workers that one caller"),
    "presolving": ("large --check", "geometric mean"),
    "ranging": ("netlib/sound", "netlib/sound"),
    "reading": ("--repeats 1", "total"),
    "starting": ("sound --rounds 1", "| sound | CPU |"),
}
# These have no option for a short run, so a script replaces some of the module's names and then runs it.
SHORTENED = {
    "asking": ("ROUNDS=1, COUNT=10", "it.main()", "| Ask, from outside |"),
    "hops": ("ROUNDS=1, STARTS=1, idle_share=partial(it.idle_share, 0.1)", "it.main()", "An idle worker"),
    "actor_load": ("ACTORS=100, JOBS=100, SOLVES=2", "sys.argv += '--name', 'sound'; it.main()", "2 solves"),
    "manners": ("SOAK_SOLVES=10, MOMENTS=[0.01]", "sys.argv += '--names', 'sound'; it.main()", "gentle stop"),
    "uploads": (
        "uploads=lambda: [('small', it.many_rows())], "
        "many_rows=lambda: it.numbered(b'min\\n', b'+x%d\\n', 9)",
        "it.refuses_in_time(); it.stops_in_time()",
        "37_million_rows",
    ),
}
TESTED_ELSEWHERE = {"adapters", "compare", "energy", "models", "sweep", "versus"}


def test_no_benchmark_is_left_out():
    scripts = {path.stem for path in (ROOT / "benchmarks").glob("*.py") if "__main__" in path.read_text()}
    children = {"solvers", "solver_process"}  # other benchmarks start these
    tested = {name.split()[0] for name in [*UNTIMED, *TIMED, *SHORTENED]}
    assert scripts - children == tested | TESTED_ELSEWHERE


@pytest.mark.parametrize("name", [*UNTIMED, *TIMED])
def test_a_short_run(python, name):
    arguments, last = (UNTIMED | TIMED)[name]
    done = python("-m", f"benchmarks.{name.split()[0]}", *arguments.split())
    assert done.returncode in ((0, 1) if name in TIMED else (0,)), done.stdout + done.stderr
    assert last in done.stdout, done.stdout + done.stderr
    assert name not in TIMED or "Traceback" not in done.stderr, done.stderr


@pytest.mark.parametrize("name", SHORTENED)
def test_a_shortened_run(python, name):
    replacements, call, last = SHORTENED[name]
    script = f"""
import sys
from functools import partial
from unittest.mock import patch
import benchmarks.{name} as it
with patch.multiple(it, {replacements}):
    {call}
"""
    done = python("-c", script)
    assert done.returncode == 0, done.stderr
    assert last in done.stdout, done.stdout
