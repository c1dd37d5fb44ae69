"""The tutorial runs as a plain script, and prints what it shows."""

import re
import subprocess
import sys

from tests.test_docs import ROOT, snippets


def comparable(text):
    """The lines that are not blank, without times or the version."""
    return [line for line in re.sub(r"[\d.]+ s\b|\d+\.\d+\.\d+", "", text).splitlines() if line]


def test_the_tutorial_shows_what_it_prints(tmp_path):
    page = ROOT / "docs/tutorial.md"
    (tmp_path / "bakery.py").write_text(snippets(page))
    command = [sys.executable, "-u", "bakery.py"]
    done = subprocess.run(command, cwd=tmp_path, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    shown = re.findall(r"```text\n(.*?)```", page.read_text(), re.DOTALL)
    assert done.returncode == 0, done.stdout
    assert comparable(done.stdout) == comparable("".join(shown))
