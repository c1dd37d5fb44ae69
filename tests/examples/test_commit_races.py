import re
import subprocess
import sys

from tests.installing import ROOT


def test_it_commits_on_every_transport_and_both_planted_bugs_are_found(tmp_path):
    command = [sys.executable, ROOT / "examples/commit_races.py", "--seeds", "200"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    ran = re.findall(r"^(\w+) +committed, refused; {'Ada': 30, 'Bob': 70}; restarts: 1$", done.stdout, re.M)
    assert ran == ["local", "simulated", "subprocess", "tcp"]  # Dask is started only on request
    race, partition = done.stdout.split("stale vote:")[1].split("no retry:")
    assert "overdrawn" in race and "waits until 'Coordinator times out'" in race
    assert "'Commit from Coordinator to Bob is lost, as a partition begins'" in partition
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["no-retry", "stale-vote"]
