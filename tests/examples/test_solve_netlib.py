import bz2
import gzip
import hashlib
import os
import subprocess
import sys
import threading
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

import asynplex
from examples import generated_models, netlib_files
from tests.certificates import verify
from tests.collection import cases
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
    """The names in the table, which must fit a terminal."""
    assert max(len(line) for line in output.splitlines() if "/" not in line and "->" not in line) <= 80
    return [line.split()[0] for line in output.splitlines() if line.split()[3:-1][:1] == ["optimal"]]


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
    assert done.stdout.endswith("4 of 4 optimal\n")


@pytest.mark.parametrize("transport", ["local", "simulated", "subprocess"])
def test_the_papers_method_prints_its_labelled_messages_on_each_transport(lp_data, transport):
    flags = ["--method", "paper", "--workers", "2", "--transport", transport, "--messages"]
    done = run("afiro", "--data", lp_data / "netlib", *flags)
    assert (done.returncode, solved(done.stdout)) == (0, ["afiro"])
    lines = {" ".join(line.split()) for line in done.stdout.splitlines()}
    assert "I5 iteration 0 -> basis manager Offer basis=0" in lines
    assert {"C3/C5", "R2", "I7", "I8", "I9"} <= {line.partition(" ")[0] for line in lines}


def test_a_seed_fixes_the_order_of_the_messages(lp_data):
    def messages(seed):
        done = run("afiro", "--data", lp_data / "netlib", "--workers", "3", "--messages", "--seed", seed)
        return [line for line in done.stdout.splitlines() if "->" in line]

    assert messages("1") == messages("1") != messages("2")


@pytest.mark.parametrize("flags", ["--seed 1 --transport local", "--transport tcp"])
def test_flags_that_do_not_go_together_are_refused(flags):
    done = run(*flags.split())
    assert (done.returncode, done.stdout) == (2, "") and "--transport" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(("name", "message"), [("afiro", "--download"), ("nonesuch", "not in Netlib")])
def test_a_named_problem_is_never_replaced(name, message):
    done = run(name)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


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


@pytest.mark.parametrize(
    ("ending", "compress"), [("", bytes), (".gz", gzip.compress), (".bz2", bz2.compress)]
)
def test_only_a_file_with_the_right_checksum_is_kept(mirror, cache, ending, compress):
    folder, url = mirror
    served = folder / f"set-tiny.mps{ending}"
    checksum = hashlib.sha256(b"right").hexdigest()
    entry = netlib_files.Entry("netlib", "tiny", 1, 0.0, checksum, f"{url}/{served.name}")
    with pytest.raises(netlib_files.DownloadError, match="404"):
        netlib_files.download(entry, cache.parent, None)
    served.write_bytes(compress(b"wrong"))
    with pytest.raises(netlib_files.DownloadError, match="checksum"):
        netlib_files.download(entry, cache.parent, None)
    served.write_bytes(compress(b"right")[:-4])
    with pytest.raises(netlib_files.DownloadError, match=served.name):
        netlib_files.download(entry, cache.parent, None)
    assert netlib_files.find("tiny", None) is None
    served.write_bytes(compress(b"right"))
    path = netlib_files.download(entry, cache.parent, None)
    assert path == netlib_files.find("tiny", None) == cache / "tiny.mps.gz"
    assert gzip.decompress(path.read_bytes()) == b"right"


def test_the_order_of_the_search(tmp_path, cache, monkeypatch):
    monkeypatch.setenv("ASYNPLEX_LP_DATA", str(tmp_path / "variable"))
    for folder in (cache, tmp_path / "variable/netlib", tmp_path / "flag"):
        folder.mkdir(parents=True)
        (folder / "afiro.mps.gz").touch()
        assert netlib_files.find("afiro", tmp_path / "flag").parent == folder


def test_the_catalogue_gives_every_problem_a_source():
    entries = netlib_files.catalogue()
    counts = {"netlib": 96, "infeasible": 29, "large": 16, "hard": 24, "long": 10, "exact": 14}
    assert Counter(entry.group for entry in entries) == counts
    assert all(
        entry.source and entry.source.startswith("https://") == bool(entry.sha256) for entry in entries
    )
    manual = (SCRIPT.parents[1] / "docs/benchmarks.md").read_text()
    assert not [entry.name for entry in entries if entry.group == "hard" and entry.name not in manual]


def test_the_catalogue_matches_the_collection(lp_data):
    entries = {(entry.group, entry.name): entry for entry in netlib_files.catalogue()}
    for case in cases(lp_data, *netlib_files.GROUPS):
        if case.group in ("netlib", "infeasible") or (case.group, case.name) in entries:
            entry = entries[case.group, case.name]
            assert (entry.optimum, entry.nonzeros) == (case.objective, case.nonzeros)
            assert not entry.sha256 or entry.sha256 == hashlib.sha256(uncompressed(case)).hexdigest()


def uncompressed(case):
    return gzip.decompress(case.path.read_bytes())


def test_the_download_makes_what_it_can_of_a_folder_for_the_benchmarks(lp_cases, mirror, tmp_path):
    (served, url), data = mirror, tmp_path / "data"
    (served / "afiro.mps.gz").write_bytes(lp_cases["netlib/afiro"].path.read_bytes())
    (served / "itest2.mps").write_bytes(uncompressed(lp_cases["infeasible/itest2"]))
    command = [sys.executable, netlib_files.__file__, data, "--mirror", url]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout[:5]) == (1, "2 of ")
    assert "adlittle.mps.gz: HTTP Error 404" in done.stderr
    assert "hard/fxm3_16.mps.gz" in done.stdout

    command = [sys.executable, "-m", "benchmarks.sweep", "--workers", "1"]
    assert subprocess.run(command, env=os.environ | {"ASYNPLEX_LP_DATA": str(data)}).returncode == 0
    answers = [(case.name, case.status) for case in cases(data, "netlib", "infeasible")]
    assert answers == [("afiro", "optimal"), ("itest2", "infeasible")]


def test_files_and_answers_added_by_hand_are_kept_and_listed_once(tmp_path):
    own = "file,status,source,objective,nonzeros\nlarge/own.mps.gz,optimal,mine,1,1\n"
    (tmp_path / "expected.csv").write_text(own)
    entry = netlib_files.Entry("large", "added", 7, 2.5, "")
    netlib_files.save(tmp_path / entry.file, b"")
    for _ in range(2):
        assert netlib_files.fill(tmp_path, [entry], None)
        assert (tmp_path / "expected.csv").read_text() == own + "large/added.mps.gz,optimal,,2.5,7\n"


def test_the_readme_shows_what_the_demo_prints(lp_data, mirror):
    readme = (SCRIPT.parents[1] / "README.md").read_text()
    flags, *shown = readme.split("$ python examples/solve_netlib.py")[1].split("\n```")[0].splitlines()
    printed = run(*flags.split(), "--mirror", mirror[1], ASYNPLEX_LP_DATA=str(lp_data)).stdout.splitlines()
    assert (shown[0], shown[-1]) == (printed[0], printed[-1])
    for line, other in zip(shown[1:-2], printed[1:-2], strict=True):
        assert line.split()[:4] == other.split()[:4]
        assert float(line.split()[4]) == pytest.approx(float(other.split()[4]))


@pytest.mark.parametrize("model", generated_models.MODELS)
def test_generated_models_agree_with_scipy(model):
    for seed in range(3):
        problem = model(size=0.15, seed=seed)
        result = asynplex.solve_sync(problem)
        verify(problem, result)
        assert ("optimal", pytest.approx(result.objective, rel=1e-7)) == reference(problem)
