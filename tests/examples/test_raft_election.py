import subprocess
import sys

from tests.installing import ROOT


def run(*arguments):
    command = [sys.executable, ROOT / "examples/raft_election.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_no_term_has_two_leaders():
    done = run("--seeds", "100")
    assert (done.returncode, done.stderr) == (0, "")
    assert "100 simulated runs passed, with 300 leaders elected" in done.stdout


def test_the_sweep_finds_a_vote_that_was_not_saved():
    done = run("--bug")
    assert done.returncode == 1
    assert "has two leaders" in done.stdout
