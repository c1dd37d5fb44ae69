"""Quick checks of the build, which use no network. `make packaging` does the real installs."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.installing import ENVIRONMENT, MODEL, ROOT, check_installed, run

COMPILED = sysconfig.get_config_var("EXT_SUFFIX")
LAYERS = ("actors", "solver_core", "transport")
SOURCES = (".py", ".pxd", ".h", "py.typed")


def package_files(root, *endings):
    return {
        Path(folder, name).relative_to(root)
        for folder, _, names in os.walk(root / "asynplex", followlinks=True)
        for name in names
        if name.endswith(endings)
    }


def try_python(*arguments, cwd):
    return subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=ENVIRONMENT, text=True, capture_output=True
    )


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    """An unpacked sdist, built from a copy so that the checkout is left alone."""
    scratch = tmp_path_factory.mktemp("sdist")
    unwanted = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")
    source = shutil.copytree(ROOT, scratch / "source", symlinks=True, ignore=unwanted)
    run(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", scratch, source)
    (archive,) = scratch.glob("*.tar.gz")
    with tarfile.open(archive) as contents:
        assert not any(member.issym() for member in contents)
    run("tar", "-xzf", archive, "-C", scratch)
    return scratch / archive.name.removesuffix(".tar.gz")


@pytest.fixture(scope="module")
def uncompiled_install(sdist, tmp_path_factory):
    """A folder with all that the sdist installs, except the compiled kernels."""
    home = tmp_path_factory.mktemp("site")
    run(sys.executable, "setup.py", "--quiet", "build_py", "--build-lib", home, cwd=sdist)
    return home


def test_the_sdist_installs_every_source_and_header_and_holds_nothing_generated(sdist, uncompiled_install):
    assert package_files(uncompiled_install, "") == package_files(ROOT, *SOURCES)
    assert package_files(uncompiled_install, ".h")
    assert not [*sdist.rglob("*.c"), *sdist.rglob("*.so")]
    assert (sdist / "LICENSE").is_file()


def test_an_applications_own_modules_do_not_shadow_ours(uncompiled_install, tmp_path):
    home = shutil.copytree(uncompiled_install, tmp_path / "site")
    for kernel in package_files(ROOT, COMPILED):
        shutil.copy(ROOT / kernel, home / kernel)
    command = [sys.executable, "-m", "asynplex"]
    environment = {**os.environ, "PYTHONPATH": str(home)}
    check_installed(sys.executable, command, home, tmp_path / "application", environment)


def test_importing_uncompiled_source_names_the_remedy(sdist):
    # Without -S, the import hook of an editable install could supply the compiled modules.
    error = try_python("-S", "-c", "import asynplex", cwd=sdist).stderr.splitlines()[-1]
    assert error.startswith("ImportError") and str(sdist) in error
    assert "another folder" in error and "pip install --editable ." in error


@pytest.fixture(scope="module")
def miniature(tmp_path_factory):
    """A project with our build files and one tiny kernel in each layer, whose links have become plain files.

    The kernel in `actors` reads a constant through a `.pxd` file in `solver_core` and two nested headers.
    """
    root = tmp_path_factory.mktemp("miniature")
    files = {
        "asynplex/__init__.py": '__version__ = "0"',
        "solver_core/inner.h": "#define VALUE 1",
        "solver_core/outer.h": '#include "inner.h"',
        "solver_core/outer.pxd": 'cdef extern from "outer.h":\n    int VALUE',
    }
    for layer in LAYERS:
        files |= {f"{layer}/{name}": "" for name in ("__init__.py", "kernel.py", "kernel.pxd")}
        files[f"asynplex/{layer}"] = f"../{layer}"
    files["actors/kernel.py"] = "from cython.cimports.asynplex.solver_core.outer import VALUE\nvalue = VALUE"
    for name, text in files.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text + "\n")
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, root)
    return root


def value_in(folder):
    return run(sys.executable, "-S", "-c", "import asynplex.actors.kernel as k; print(k.value)", cwd=folder)


def test_a_wheel_is_built_without_links(miniature, tmp_path):
    source = shutil.copytree(miniature, tmp_path / "source")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        wheel.extractall(tmp_path / "site")
    kernels = {Path("asynplex", layer, f"kernel{COMPILED}") for layer in LAYERS}
    assert package_files(tmp_path / "site", COMPILED) == {Path(f"asynplex/_cython{COMPILED}"), *kernels}
    assert value_in(tmp_path / "site") == "1\n"
    assert (source / "asynplex/actors").is_file()


def test_a_build_in_place_restores_the_links_and_follows_a_change_to_a_header(miniature, tmp_path):
    source = shutil.copytree(miniature, tmp_path / "source")
    build = sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"
    run(*build, cwd=source)
    assert value_in(source) == "1\n"
    unrelated = source / f"build/kernels/asynplex/transport/kernel{COMPILED}"
    built_at = unrelated.stat().st_mtime_ns
    (source / "solver_core/inner.h").write_text("#define VALUE 2\n")
    (stale := source / f"transport/removed{COMPILED}").touch()
    run(*build, cwd=source)
    assert value_in(source) == "2\n"
    assert unrelated.stat().st_mtime_ns == built_at
    assert not stale.exists()


def test_a_build_that_finds_no_kernel_fails(miniature, tmp_path):
    source = shutil.copytree(miniature, tmp_path / "source")
    shutil.rmtree(source / "solver_core")
    attempt = try_python("setup.py", "build", cwd=source)
    assert attempt.returncode and "found no kernel in solver_core/" in attempt.stderr


def test_subpackages_are_imported_on_first_use(tmp_path):
    program = """
import sys, asynplex
assert not {"asynplex.transport", "asynplex.charts", "numpy"} & set(sys.modules)
print(asynplex.transport.LocalTransport.__name__, asynplex.charts.Trace.__name__, hasattr(asynplex, "other"))
"""
    assert run(sys.executable, "-c", program, cwd=tmp_path, env=os.environ) == "LocalTransport Trace False\n"


@pytest.mark.parametrize(
    "arguments",
    [
        ["-m", "asynplex", "solve", "--help"],
        ["-m", "asynplex", "solve", "model.lp"],
        ["-c", "import asynplex; asynplex.solve_sync(asynplex.read('model.lp'))"],
    ],
)
def test_a_small_solve_imports_nothing_heavy(arguments, tmp_path, capfd):
    (tmp_path / "model.lp").write_text(MODEL)
    run(sys.executable, "-X", "importtime", *arguments, cwd=tmp_path, env=os.environ)
    imported = {line.split("|")[-1].strip() for line in capfd.readouterr().err.splitlines()}
    assert "asynplex" in imported
    assert not imported & {"scipy", "rich", "matplotlib", "distributed", "asyncio", "uvloop", "ssl"}
