import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import threading

import pytest

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read, source
from tests.solver_core.formats.helpers import BAKERY, FIXED, LP, MPS, parse, refused

TEXTS = pytest.mark.parametrize("text", [MPS, FIXED, LP], ids=["free", "fixed", "lp"])
COMPRESSORS = pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])


@TEXTS
@COMPRESSORS
def test_the_content_tells_compression_and_format(text, compress, tmp_path):
    data = text.encode()
    for name, content in {
        "model": compress(data),
        "MODEL.LP.GZ": compress(data[:50]) + compress(data[50:]),
        "model.mps": gzip.compress(compress(data)),
        "model.mps.xz": data,
    }.items():
        (tmp_path / name).write_bytes(content)
        assert read(tmp_path / name) == parse(text)


@COMPRESSORS
def test_damage_is_noticed_even_after_the_last_line(compress):
    data = compress(MPS.encode())
    refused(data[:-2], "cut short")
    refused(data[:-6] + bytes([data[-6] ^ 1]) + data[-5:], "damaged")


@TEXTS
@pytest.mark.parametrize("block_bytes", [13, 14, 2**17])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_across_blocks(text, encoding, newline, block_bytes, monkeypatch):
    text = text.replace("CAKE", "CAFÉ").replace("cake", "ケーキ")
    expected = parse(text)
    monkeypatch.setattr(source, "BLOCK_BYTES", block_bytes)
    assert parse(text.replace("\n", newline).encode(encoding)) == expected
    refused(
        text.replace("9", "?").replace("\n", newline).encode(encoding),
        "line 5:" if "End" in text else "line 12:",
    )


def test_legacy_code_pages():
    text = MPS.replace("CAKE", "CAFÉ_€")
    assert parse(text.encode("cp1252"), "read as Windows-1252") == parse(text)
    assert parse(("* café\n" + MPS).encode("cp1252")) == BAKERY
    for encoding, name in {"shift_jis": "ソ表", "cp850": "pá", "koi8-r": "торт"}.items():
        assert parse(LP.replace("cake", name).encode(encoding), encoding=encoding).col_names[1] == name
    refused(text.encode("cp1252"), "cannot be decoded", encoding="utf-8")
    refused(LP.replace("cake", "ソ").encode("shift_jis"), "may be half of a character")
    refused(LP.replace("+ cake", "+ –cake").encode("cp1252"), "typographic symbol")
    refused(MPS, "not the name of a text encoding", encoding="hex")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_no_break_space_is_a_space(encoding):
    assert parse(LP.replace(" ", "\u00a0").encode(encoding)) == parse(LP)


@TEXTS
def test_colour_codes_are_ignored(text):
    assert parse(text.replace("\n", "\x1b[0m\n\x1b[1;32m")) == parse(text)


def test_file_objects_are_read_from_where_they_stand_and_left_open():
    for file in (io.StringIO("header\n" + FIXED), io.BytesIO(b"header\n" + FIXED.encode())):
        file.readline()
        assert read(file) == parse(FIXED)
        assert not file.closed


def test_a_pipe_can_be_read_in_both_formats(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[gzip.compress(FIXED.encode())], daemon=True).start()
    assert read(pipe) == parse(FIXED)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the file is empty"),
        (b"PK\x03\x04....", "a zip archive"),
        (b"\n<!DOCTYPE html>", "a web page"),
        (b"version https://git-lfs.github.com/spec/v1", "Git LFS"),
        (bytes(1000), "line 1: this is binary data"),
        (b"\n\nhello", "line 3: expected NAME or ROWS"),
    ],
)
def test_other_files_are_named(data, message):
    refused(data, message)


@pytest.mark.parametrize(
    ("file", "message"),
    [("missing.mps", "No such file"), (".", "Is a directory"), (MPS, "io.StringIO"), (3, "expected a path")],
)
def test_unusable_sources(file, message):
    with pytest.raises(InputError, match=message):
        read(file)


def test_unusable_options():
    refused(MPS, "format must be one of mps, fixed, free, lp", format="gms")
    refused(MPS, "max_bytes must be a positive whole number", max_bytes=0)
    refused(MPS, "relax must be True or False", relax="no")


def test_limits_are_exact():
    for data in (MPS.encode() + b"\n" * 20, gzip.compress(MPS.encode() + b"\n" * 20)):
        assert parse(data, max_bytes=len(MPS) + 20, max_line_bytes=21) == BAKERY
        refused(data, "raise it with --max-bytes", max_bytes=len(MPS) + 19)
        refused(data, "line 7: the line is longer than the limit of 20 bytes", max_line_bytes=20)


CAPPED = """
import resource, sys, scipy.sparse
from asynplex.solver_core.formats import read
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int(sys.argv[2]) * 2**20,) * 2)
try:
    read(sys.argv[1])
except ValueError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("filler", "megabytes", "message"),
    [
        (b"\0", 30, "binary data"),
        (b"x", 300, "the line is longer"),
        (b"\\ and so on\n", 30, "a run of blank lines and comments"),
        (b"x+y<1\n", 30, "does not fit in memory"),
    ],
)
def test_a_decompression_bomb_is_refused_under_a_memory_cap(filler, megabytes, message, tmp_path):
    bomb = tmp_path / "bomb.lp.gz"
    bomb.write_bytes(gzip.compress(b"min\nst\n") + gzip.compress(filler * (2**22 // len(filler))) * 2500)
    child = subprocess.run(
        [sys.executable, "-c", CAPPED, bomb, str(megabytes)], capture_output=True, text=True
    )
    assert message in child.stdout, child.stderr
