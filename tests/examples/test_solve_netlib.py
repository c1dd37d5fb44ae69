import hashlib
import os
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

import asynplex
from examples import generated_models, netlib_files
from tests.certificates import verify
from tests.random_problems import reference

SCRIPT = Path(netlib_files.__file__).with_name("solve_netlib.py")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, no other source of files, and no proxy between a test and its own server."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("ASYNPLEX_LP_DATA", raising=False)
    return tmp_path / "cache/asynplex/netlib"


@pytest.fixture
def mirror(tmp_path):
    """A folder, and the loopback URL that serves it."""
    folder = tmp_path / "mirror"
    folder.mkdir()
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
        thread.join()


def run(*arguments, **environment):
    command = [sys.executable, SCRIPT, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def solved(output):
    return [line.split()[0] for line in output.splitlines() if line.split()[3:4] == ["optimal"]]


def test_the_default_is_the_papers_four(lp_data):
    done = run(ASYNPLEX_LP_DATA=str(lp_data))
    assert (done.returncode, solved(done.stdout)) == (0, ["shell", "sctap3", "25fv47", "greenbeb"])


def test_with_no_files_it_says_so_and_solves_generated_models():
    done = run()
    assert (done.returncode, solved(done.stdout)) == (
        0,
        [model.__name__ for model in generated_models.MODELS],
    )
    assert "--download" in done.stdout
    assert "GENERATED" in done.stdout


@pytest.mark.parametrize(("name", "complaint"), [("afiro", "--download"), ("nonesuch", "not in Netlib")])
def test_a_named_problem_is_never_replaced(name, complaint):
    done = run(name)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_wrong_objective_fails_the_run(tmp_path):
    asynplex.write(asynplex.Problem([1], [[1]], row_lower=1), tmp_path / "afiro.mps")
    done = run("--all", "--data", tmp_path)
    assert done.returncode == 1
    assert "0 of 1 optimal" in done.stdout


def test_download_then_solve_on_two_workers(lp_data, mirror, cache):
    folder, url = mirror
    (folder / "afiro.mps.gz").symlink_to(lp_data / "netlib/afiro.mps.gz")
    done = run("AFIRO", "--download", "--mirror", url, "--workers", "2")
    assert (done.returncode, solved(done.stdout)) == (0, ["afiro"])
    assert os.listdir(cache) == ["afiro.mps.gz"]


def test_only_a_file_with_the_right_checksum_is_kept(mirror, cache):
    folder, url = mirror
    entry = netlib_files.Entry("tiny", 0.0, hashlib.sha256(b"right").hexdigest())
    with pytest.raises(netlib_files.DownloadError, match="404"):
        netlib_files.download(entry, url)
    (folder / "tiny.mps.gz").write_bytes(b"wrong")
    with pytest.raises(netlib_files.DownloadError, match="checksum"):
        netlib_files.download(entry, url)
    assert netlib_files.find("tiny", None) is None
    (folder / "tiny.mps.gz").write_bytes(b"right")
    assert netlib_files.download(entry, url) == netlib_files.find("tiny", None) == cache / "tiny.mps.gz"


def test_the_order_of_the_search(tmp_path, cache, monkeypatch):
    monkeypatch.setenv("ASYNPLEX_LP_DATA", str(tmp_path / "variable"))
    for folder in (cache, tmp_path / "variable/netlib", tmp_path / "flag"):
        folder.mkdir(parents=True)
        (folder / "afiro.mps.gz").touch()
        assert netlib_files.find("afiro", tmp_path / "flag").parent == folder


def test_the_catalogue_matches_the_collection(lp_cases):
    catalogue = netlib_files.catalogue()
    assert len(catalogue) == sum(case.group == "netlib" for case in lp_cases.values())
    for name, entry in catalogue.items():
        case = lp_cases[f"netlib/{name}"]
        assert entry.optimum == case.objective
        assert entry.sha256 in ("", hashlib.sha256(case.path.read_bytes()).hexdigest())


@pytest.mark.parametrize("model", generated_models.MODELS)
def test_generated_models_agree_with_scipy(model):
    for seed in range(3):
        problem = model(size=0.15, seed=seed)
        result = asynplex.solve_sync(problem)
        verify(problem, result)
        assert ("optimal", pytest.approx(result.objective, rel=1e-7)) == reference(problem)
