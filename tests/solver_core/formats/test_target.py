import os
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read, write
from asynplex.solver_core.formats.target import check_writable, write_text
from tests.solver_core.formats.helpers import BAKERY


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("m.MPS", b"NAME"),
        ("m.Lp", b"Min"),
        ("m.lp.GZ", b"\x1f\x8b"),
        ("m.mps.bz2", b"BZh"),
        ("m.mps.xz", b"\xfd7z"),
    ],
)
def test_the_ending_chooses_format_and_compression(name, start, tmp_path):
    write(BAKERY, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert read(tmp_path / name) == BAKERY


@pytest.mark.parametrize(("fault", "seen"), [(KeyboardInterrupt(),) * 2, (OSError(28, "full"), InputError())])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(fault, seen, tmp_path):
    def pieces():
        yield from ["new"] * 100_000
        raise fault

    (path := tmp_path / "file").write_text("old")
    with pytest.raises(type(seen)):
        write_text(path, pieces())
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("file", "old")]


def test_links_and_permissions_survive(tmp_path):
    (real := tmp_path / "real").touch(0o600)
    (link := tmp_path / "link.lp").symlink_to(real)
    write(BAKERY, link)
    assert link.is_symlink()
    assert stat.S_IMODE(real.stat().st_mode) == 0o600
    assert read(real) == BAKERY


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.lp")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(read, pipe)
        write(BAKERY, pipe)
    assert received.result() == BAKERY
    assert pipe.is_fifo()


def test_a_target_is_checked_without_a_trace(tmp_path):
    check_writable(tmp_path / "anything")
    assert not list(tmp_path.iterdir())
    for path, message in [(tmp_path / "missing" / "model.lp", "No such file"), (tmp_path, "Is a directory")]:
        with pytest.raises(InputError, match=message):
            check_writable(path)
