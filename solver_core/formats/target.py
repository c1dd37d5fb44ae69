"""Output files, which are written atomically: each appears whole or not at all."""

from __future__ import annotations

import bz2
import errno
import gzip
import io
import lzma
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.source import File, name_of

FORMATS = {"model": ("mps", "lp"), "solution": ("json", "csv"), "sensitivity": ("csv",)}
COMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),  # the same model gives the same bytes
    ".bz2": partial(bz2.open, mode="wb"),
    ".xz": partial(lzma.open, mode="wb"),
}


def format_for(target: File, kind: str, format: str | None) -> str:
    """The format asked for, or else the one that the target's name ends in."""
    choices = FORMATS[kind]
    if format is None:
        path = Path(name_of(target).lower())
        format = (Path(path.stem) if path.suffix in COMPRESSORS else path).suffix[1:]
        if format not in choices:
            endings = " or ".join(f".{choice}" for choice in choices)
            raise InputError(
                f"cannot tell which {kind} format {name_of(target)} should have; end it in {endings}"
            )
    if format not in choices:
        raise InputError(f"format must be {' or '.join(choices)}, not {format!r}")
    return format


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the `InputError` that writing there would raise later."""
    with reporting_write_errors(path):
        if not is_stream(path):
            temporary = temporary_path(Path(os.path.realpath(path)))
            temporary.touch(exist_ok=False)
            temporary.unlink()


def write_text(target: File, pieces: Iterable[str]) -> None:
    """Write in UTF-8. A path's ending may ask for compression. A file object is left open."""
    remaining = iter(pieces)
    batches = map("".join, iter(lambda: list(islice(remaining, 4096)), []))
    with reporting_write_errors(target):
        if isinstance(target, str | os.PathLike):
            compressor = COMPRESSORS.get(Path(target).suffix.lower(), nullcontext)
            with atomic_write(target) as file, compressor(file) as stream:
                stream.writelines(map(encode, batches))
        elif hasattr(target, "write") and not getattr(target, "closed", False):
            is_text = isinstance(target, io.TextIOBase) or hasattr(target, "encoding")
            sink: IO[Any] = target
            for batch in batches:
                sink.write(batch if is_text else encode(batch))
        else:
            raise InputError(f"expected a path or an open file, not this {type(target).__name__}")


def encode(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


@contextmanager
def reporting_write_errors(target: File) -> Iterator[None]:
    """Turn an `OSError` into an `InputError` that names the target."""
    if "\0" in name_of(target):
        raise InputError(f"{name_of(target)!r} is not a path")
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {name_of(target)}: {error.strerror or error}") from None


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether this is a pipe, a device or an open descriptor, which must be written to and not replaced."""
    is_descriptor = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    return is_descriptor or (os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path))


def temporary_path(path: Path) -> Path:
    """A name beside `path`, to be renamed to it later.

    It raises the errors that opening `path` would, since renaming skips those checks.
    """
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return path.with_name(f".asynplex-{os.urandom(8).hex()}.part")


@contextmanager
def atomic_write(target: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Give a file that replaces the target once it is complete. If anything fails, the old one stays."""
    if is_stream(target):
        with open(target, "ab") as file:
            yield file
        return
    path = Path(os.path.realpath(target))  # a symbolic link stays one
    temporary = temporary_path(path)
    try:
        with open(temporary, "xb") as file:
            if path.exists():
                shutil.copymode(path, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    except OSError as error:
        if error.filename == os.fspath(temporary):
            error.filename = os.fspath(target)
        raise
    finally:
        temporary.unlink(missing_ok=True)
