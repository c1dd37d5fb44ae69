"""Install the package outside the checkout and solve a model with it: `make packaging`.

Each route gets a new virtual environment and compiles from scratch, so this takes minutes. It installs what
is committed, not the working tree.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ROUTES = ("wheel", "sdist", "git")
MODEL = "Maximize\n 3 x + 5 y\nSubject To\n a: x <= 4\n b: 2 y <= 12\n c: 3 x + 2 y <= 18\nEnd\n"
APPLICATION = """
import actors, transport, asynplex
assert actors.OWNER == transport.OWNER == "application"
print(asynplex.__file__, asynplex.solve_sync(asynplex.read("model.lp"), workers=2).objective, sep="\\n")
"""


def run(*command, **settings):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **settings).stdout


def check_installed(python, command, home, folder, environment):
    """Solve in a folder whose own modules have the names of our layers. `home` must hold the package."""
    folder.mkdir()
    for name in ("actors", "transport", "solver_core"):
        (folder / f"{name}.py").write_text('OWNER = "application"\n')
    (folder / "model.lp").write_text(MODEL)
    (folder / "application.py").write_text(APPLICATION)
    location, objective = run(python, "application.py", cwd=folder, env=environment).splitlines()
    assert Path(location).resolve().is_relative_to(home.resolve()), location
    assert abs(float(objective) - 36) < 1e-9, objective
    answer = json.loads(run(*command, "solve", "model.lp", "--json", cwd=folder, env=environment))
    assert abs(answer["objective"] - 36) < 1e-9, answer


def check_route(route, scratch):
    source = scratch / "source"
    run("git", "clone", "--quiet", ROOT, source)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if route == "git":
        requirement = f"git+{source.as_uri()}"
    else:
        run(
            sys.executable, "-m", "build", f"--{route}", "--outdir", scratch / "dist", source, env=environment
        )
        (requirement,) = (scratch / "dist").iterdir()
    home = scratch / "venv"
    run(sys.executable, "-m", "venv", home)
    run(home / "bin/pip", "install", "--no-cache-dir", requirement, cwd=scratch, env=environment)
    check_installed(home / "bin/python", [home / "bin/asynplex"], home, scratch / "application", environment)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=ROUTES)
    for route in parser.parse_args().routes:
        with tempfile.TemporaryDirectory() as scratch:
            check_route(route, Path(scratch))
        print(f"{route}: installed and solved", flush=True)


if __name__ == "__main__":
    main()
