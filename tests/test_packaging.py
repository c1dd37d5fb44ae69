"""The part of `make packaging` that needs no compiler and no network."""

import os
import shutil
import sys
import sysconfig
import tarfile
from pathlib import Path

import pytest

from tests.installing import MODEL, ROOT, check_installed, run

COMPILED = sysconfig.get_config_var("EXT_SUFFIX")


def package_files(root, *endings):
    return {
        Path(folder, name).relative_to(root)
        for folder, _, names in os.walk(root / "asynplex", followlinks=True)
        for name in names
        if name.endswith(endings)
    }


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


def test_the_sdist_holds_every_source_and_nothing_generated(sdist):
    sources = (".py", ".pxd", ".h", "py.typed")
    assert package_files(sdist, "") == package_files(ROOT, *sources)
    assert (sdist / "LICENSE").is_file()


def test_an_applications_own_modules_do_not_shadow_ours(sdist, tmp_path):
    home = tmp_path / "site"
    shutil.copytree(sdist / "asynplex", home / "asynplex")
    for kernel in package_files(ROOT, COMPILED):
        shutil.copy(ROOT / kernel, home / kernel)
    command = [sys.executable, "-m", "asynplex"]
    environment = {**os.environ, "PYTHONPATH": str(home)}
    check_installed(sys.executable, command, home, tmp_path / "application", environment)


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
    run(sys.executable, "-X", "importtime", *arguments, cwd=tmp_path)
    imported = {line.split("|")[-1].strip() for line in capfd.readouterr().err.splitlines()}
    assert "asynplex" in imported
    assert not imported & {"scipy", "rich", "matplotlib", "distributed", "asyncio", "uvloop", "ssl"}
