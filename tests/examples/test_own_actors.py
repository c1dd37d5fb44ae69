import subprocess
import sys
from importlib.util import find_spec

from tests.installing import ROOT


def test_every_transport_gives_the_same_count(tmp_path):
    dask = ["dask"] if find_spec("distributed") else []
    command = [sys.executable, ROOT / "examples/own_actors.py", *(f"--{name}" for name in dask)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    counts = dict(line.split()[:2] for line in done.stdout.splitlines())
    assert counts == dict.fromkeys(["local", "simulated", "subprocess", "tcp", *dask], "78498")
