import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "examples/sweep_selection_rules.py"


def test_the_sweep_tries_each_rule_and_the_rules_matter():
    done = subprocess.run([sys.executable, SCRIPT, "--seeds", "1"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    rows = [line.split()[-3:] for line in done.stdout.splitlines()[1:]]
    assert len(rows) == 7 and len({tuple(row) for row in rows}) > 3
