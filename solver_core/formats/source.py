"""Turns a path or a file object into blocks of whole lines, in UTF-8 (or a legacy code page) with LF endings.

No step holds more than a block or a line in memory. A source can be read several times, since telling the
formats apart takes more than one pass.
"""

from __future__ import annotations

import bz2
import codecs
import gzip
import lzma
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import IO, Any, TypeAlias

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.limits import Limits
from asynplex.solver_core.formats.messages import quote
from asynplex.solver_core.formats.progress import CURRENT, checkpoint
from asynplex.solver_core.formats.streams import RewindableStream, SizeLimitedStream, call_interruptibly

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

BLOCK_BYTES = 2**17  # small enough that no step on one block holds the GIL for long
SPOOL_BYTES = 2**24  # more of a stream than this is kept on disk

DECOMPRESSORS: dict[tuple[bytes, ...], Any] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
}
OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"\x1f\x9d": "compressed with Unix compress (.Z)",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"%PDF": "a PDF document",
    b"{\\rtf": "a rich text document",
    b"version https://git-lfs": "a Git LFS pointer, not the file that it stands for",
}
BYTE_ORDER_MARKS = {  # UTF-32's first, as one of them begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Invisible characters that editors and web pages leave in text. The last is a legacy no-break space.
INVISIBLE = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\udca0": " "}
COLOUR_CODE = re.compile(rb"\x1b\[[0-9;]{0,40}m")  # in text captured from a terminal


@dataclass(frozen=True, eq=False, repr=False)
class Source:
    """An open input file, which decompresses and decodes its content each time that it is read."""

    name: str
    stream: IO[bytes] | RewindableStream
    encoding: str | None
    limits: Limits

    def blocks(self) -> Iterator[bytes]:
        """Yield the text from its start. It ends at a line over the limit, which the scanner then refuses."""
        try:
            for block in whole_lines(self.decoded(self.unpacked()), self.limits.max_line_bytes):
                if not block.isascii():
                    block = without_invisible(block)
                if b"\x1b" in block:
                    block = COLOUR_CODE.sub(b"", block)
                yield block
        except OverflowError:
            raise self.limits.exceeded("max_bytes", self.name) from None
        except UnicodeError as error:
            cause = f"the text cannot be decoded: {error}; name its encoding with --encoding"
        except EOFError:
            cause = "the compressed data is cut short, so part of it is missing"
        except (OSError, zlib.error, lzma.LZMAError) as error:
            cause = getattr(error, "strerror", None) or f"the data is damaged or unreadable: {error}"
        else:
            return
        raise InputError(f"{self.name}: {cause}")

    def unpacked(self) -> Iterator[bytes]:
        stream = SizeLimitedStream(self.stream, self.limits.max_bytes, CURRENT.get())
        for _ in range(2):  # a web server may have compressed it again
            head = stream.read(8)
            stream.seek(0)
            for magic, decompressor in DECOMPRESSORS.items():
                if head.startswith(magic):
                    stream = SizeLimitedStream(decompressor(stream), self.limits.max_bytes)
        head = stream.read(BLOCK_BYTES)
        self.refuse_other_files(head)
        yield head
        yield from iter(partial(stream.read, BLOCK_BYTES), b"")

    def refuse_other_files(self, head: bytes) -> None:
        kinds = [kind for magic, kind in OTHER_FILES.items() if head.startswith(magic)]
        if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
            kinds.append("a tar archive")
        if head.lstrip()[:14].lower().startswith((b"<!doctype html", b"<html")):
            kinds.append("a web page")
        if kinds:
            raise InputError(
                f"{self.name}: this is {kinds[0]}; only text, plain or in gzip, bzip2 or xz, is read"
            )

    def decoded(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        head = next(chunks, b"")
        is_text = isinstance(self.stream, RewindableStream) and self.stream.is_text
        encoding = None if is_text else marked_encoding(head) or self.encoding or wide_encoding(head)
        if encoding is None or (encoding == "utf-8" and self.encoding is None):
            yield head
            yield from chunks
            return
        decoder = codecs.getincrementaldecoder(encoding)()
        yield decoder.decode(head).encode()
        for chunk in chunks:
            yield decoder.decode(chunk).encode()
        yield decoder.decode(b"", final=True).encode()


def marked_encoding(head: bytes) -> str | None:
    return next((encoding for mark, encoding in BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)


def wide_encoding(head: bytes) -> str | None:
    """Every format starts with ASCII, so the zero bytes tell UTF-16 and UTF-32 without a mark."""
    zeros = "".join("x" if byte else "0" for byte in head[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)


def without_invisible(block: bytes) -> bytes:
    text = block.decode(errors="surrogateescape")
    for character, replacement in INVISIBLE.items():
        checkpoint()  # a block is at least a line, however long
        text = text.replace(character, replacement)
    return text.encode(errors="surrogateescape")


def whole_lines(chunks: Iterable[bytes], max_line_bytes: int) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    size = 0
    after_return = False
    for chunk in filter(None, chunks):
        if after_return:  # the two bytes of one line end lie in different chunks
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if end := chunk.rfind(b"\n") + 1:
            yield b"".join([*unfinished, chunk[:end]])
            unfinished, size = [], 0
        unfinished.append(chunk[end:])
        size += len(chunk) - end
        if size > max_line_bytes or b"\0" in unfinished[-1]:
            break
    if size:
        block = b"".join([*unfinished, b"\n"])
        unfinished.clear()
        yield block


def name_of(file: File) -> str:
    name = file if isinstance(file, str | os.PathLike) else getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else "<stream>"


@contextmanager
def open_source(file: File, encoding: str | None, limits: Limits) -> Iterator[Source]:
    """Open a path, or wrap a file object, which is read from its current position and left open."""
    try:
        "".encode(encoding or "ascii")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{encoding!r} is not the name of a text encoding") from None
    name = name_of(file)
    with ExitStack() as stack:
        stream: Any = file
        size = None
        if isinstance(file, str | os.PathLike):
            if "\n" in name or "\0" in name:
                raise InputError(f"{quote(name)} is not a path; to read text, wrap it in io.StringIO")
            try:
                opening = partial(open, file, "rb")  # a named pipe waits here for its writer
                stream = stack.enter_context(
                    opening() if os.path.isfile(file) else call_interruptibly(opening)
                )
            except OSError as error:
                raise InputError(f"cannot read {name}: {error.strerror}") from None
            info = os.fstat(stream.fileno())
            size = info.st_size if stat.S_ISREG(info.st_mode) else None
        elif not hasattr(file, "read") or getattr(file, "closed", False):
            raise InputError(f"expected a path or an open file, not this {type(file).__name__}")
        if size is None:
            stream = RewindableStream(stream, stack.enter_context(temporary_copy()))
        if progress := CURRENT.get():
            progress.size = size
        yield Source(name, stream, encoding, limits)


@contextmanager
def temporary_copy() -> Iterator[IO[bytes]]:
    from tempfile import SpooledTemporaryFile  # slow to import, and seldom needed

    copy = SpooledTemporaryFile(SPOOL_BYTES)  # noqa: SIM115
    try:
        yield copy
    finally:
        with suppress(OSError):  # on a full disk, closing repeats the error of the write that failed
            copy.close()
