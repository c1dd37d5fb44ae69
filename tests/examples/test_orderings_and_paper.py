import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(name, *arguments, cwd):
    command = [sys.executable, EXAMPLES / name, *arguments]
    return subprocess.run(command, cwd=cwd, text=True, capture_output=True)


def test_the_planted_race_is_found_shrunk_replayed_and_fixed(tmp_path):
    done = run("message_orderings.py", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("waits until") == 2
    assert "'Price from Store reaches Cache' waits until 'Forget from Client reaches Cache'" in done.stdout
    assert "Replayed from a file: the cache still says 10" in done.stdout
    assert "Scripted by hand: the cache still says 10" in done.stdout
    assert "Fixed: all " in done.stdout and "every invariant holds" in done.stdout


def test_shell_speeds_up_with_actors_and_again_with_steepest_edge(lp_data, tmp_path):
    pytest.importorskip("matplotlib")
    options = "--data", lp_data, "--problems", "shell"
    done = run("reproduce_paper.py", *options, "--workers", "8", "--jobs", "1", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    summary = re.search(r"\| SHELL \| (\S+) \(4\.0\) \| (\S+) \(4\.8\) \| (\S+) \| (\S+) \|", done.stdout)
    frequency, speedup, dantzig, steepest = map(float, summary.groups())
    assert 3 < frequency < 10 and 3 < speedup < 10 and steepest < dantzig
    assert run("reproduce_paper.py", *options, "--gantt", "gantt.png", cwd=tmp_path).returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["gantt.png", "speedup.png"]


def test_missing_problems_are_named(tmp_path):
    done = run("reproduce_paper.py", "--data", ".", cwd=tmp_path)
    assert done.returncode == 1 and "no shell.mps" in done.stderr
