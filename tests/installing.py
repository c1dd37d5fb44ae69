"""Installs the package by each route that users take, and solves a model with it outside the checkout.

This is `make packaging`. Each route gets a new virtual environment and compiles from scratch, so it takes
minutes. It installs what is committed, not the working tree.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
MODEL = "Maximize\n 3 x + 5 y\nSubject To\n a: x <= 4\n b: 2 y <= 12\n c: 3 x + 2 y <= 18\nEnd\n"
APPLICATION = """
import actors, transport, asynplex
assert actors.OWNER == transport.OWNER == "application"
problem = asynplex.read("model.lp")
result = asynplex.solve_sync(problem, workers=2, transport=asynplex.transport.SubprocessTransport(1))
print(asynplex.__file__, result.objective, sep="\\n")
"""


def run(*command, env=ENVIRONMENT, **settings):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=env, **settings).stdout


def check_installed(python, command, home, folder, environment=ENVIRONMENT):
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


def check_remedy(python, source):
    """Python that is started in an uncompiled source tree must say what to do, and that advice must work."""
    attempt = subprocess.run(
        [python, "-c", "import asynplex"], cwd=source, env=ENVIRONMENT, text=True, capture_output=True
    )
    assert "start Python in another folder, or as `python -P`" in attempt.stderr, attempt.stderr
    run(python, "-P", "-c", "import asynplex; asynplex.solve_sync", cwd=source)


def wheel(source):
    tools = source / ".venv"
    run("make", "wheel", f"PYTHON={sys.executable}", f"VENV={tools}", cwd=source)
    (path,) = source.glob("dist/*-manylinux*.whl")
    report = " ".join(run(tools / "bin/auditwheel", "show", path).split())
    assert 'is consistent with the following platform tag: "manylinux' in report, report
    return path


def sdist(source):
    run(sys.executable, "-m", "build", "--sdist", source)
    (path,) = source.glob("dist/*.tar.gz")
    return path


def zip_file(source):
    """An archive like a forge's "Download ZIP". pip unpacks its symbolic links as plain files."""
    run("git", "archive", "--prefix=asynplex-main/", "--output=../asynplex.zip", "HEAD", cwd=source)
    return source.with_name("asynplex.zip")


def clone_without_links(source):
    clone = source.with_name("without-links")
    run("git", "clone", "--quiet", "--config", "core.symlinks=false", source, clone)
    assert (clone / "asynplex/actors").is_file()
    return clone


def git_url(source):
    return f"git+{source.as_uri()}"


# Each takes a fresh clone, and returns the argument for `pip install`.
ROUTES = {"wheel": wheel, "sdist": sdist, "zip": zip_file, "no-links": clone_without_links, "git": git_url}


def check_route(route, scratch):
    source, home = scratch / "source", scratch / "venv"
    run("git", "clone", "--quiet", ROOT, source)
    run(sys.executable, "-m", "venv", home)
    run(home / "bin/pip", "install", "--no-cache-dir", ROUTES[route](source), cwd=scratch)
    check_installed(home / "bin/python", [home / "bin/asynplex"], home, scratch / "application")
    check_remedy(home / "bin/python", source)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--routes", nargs="+", choices=ROUTES, default=list(ROUTES))
    for route in parser.parse_args().routes:
        with tempfile.TemporaryDirectory() as scratch:
            check_route(route, Path(scratch))
        print(f"{route}: installed and solved", flush=True)


if __name__ == "__main__":
    main()
