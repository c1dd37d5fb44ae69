"""Download the problems that netlib.csv lists into a folder that ASYNPLEX_LP_DATA can name."""

import argparse
import bz2
import csv
import gzip
import hashlib
import io
import os
import sys
import tempfile
import zlib
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

GROUPS = ("netlib", "infeasible", "large", "hard", "long", "exact")
DECOMPRESSORS = {".gz": gzip.open, ".bz2": bz2.open}
MAX_BYTES = 100 << 20  # over twice the largest file, uncompressed
TIMEOUT_SECONDS = 30


class DownloadError(Exception):
    """A file could not be fetched, had the wrong content or could not be saved."""


@dataclass(frozen=True)
class Entry:
    """One problem of the catalogue, with its answer and its source."""

    group: str
    name: str
    nonzeros: int
    optimum: float | None  # None if it is infeasible
    sha256: str  # of the uncompressed file; empty if there is nothing to download
    source: str = ""  # the URL to download, or else a description

    @property
    def file(self) -> str:
        return f"{self.group}/{self.name}.mps.gz"


def catalogue() -> list[Entry]:
    lines = Path(__file__).with_name("netlib.csv").read_text().splitlines()
    _, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return [
        Entry(group, name, int(nonzeros), float(optimum) if optimum else None, sha256, source)
        for group, name, nonzeros, optimum, sha256, source in rows
    ]


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "asynplex")


def find(name: str, data: Path | None) -> Path | None:
    """Look for a feasible problem in `data`, then in ASYNPLEX_LP_DATA, then in the cache."""
    for place in filter(None, [data, os.environ.get("ASYNPLEX_LP_DATA"), cache_folder()]):
        for folder in (Path(place, "netlib"), Path(place)):
            for path in (folder / f"{name}.mps.gz", folder / f"{name}.mps"):
                if path.is_file():
                    return path
    return None


def download(entry: Entry, folder: Path, mirror: str | None) -> Path:
    """Put one file in its group's place in the folder: whole and with the right checksum, or not at all."""
    url = f"{mirror.rstrip('/')}/{entry.source.rpartition('/')[2]}" if mirror else entry.source
    print(f"Downloading {entry.name}", file=sys.stderr)
    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            content = response.read(MAX_BYTES)
        if decompress := DECOMPRESSORS.get(Path(url).suffix):
            content = decompress(io.BytesIO(content)).read(MAX_BYTES)
    except (OSError, EOFError, HTTPException, ValueError, zlib.error) as error:
        raise DownloadError(f"cannot download {url}: {error}") from error
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise DownloadError(f"{url} has the wrong checksum, so it was not kept")
    save(folder / entry.file, gzip.compress(content, compresslevel=6, mtime=0))
    return folder / entry.file


def save(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            partial = Path(scratch, path.name)
            partial.write_bytes(content)
            partial.replace(path)
    except OSError as error:
        raise DownloadError(f"cannot write {path}: {error}") from error


def list_answers(folder: Path, entries: list[Entry]) -> None:
    """Add a line to expected.csv for each entry that has none. Its other lines and columns stay."""
    path = folder / "expected.csv"
    lines = (path.read_text().splitlines() if path.exists() else []) or ["file,nonzeros,status,objective"]
    listed = {row.get("file") for row in csv.DictReader(lines)}
    for entry in entries:
        if entry.file not in listed:
            status, objective = ("infeasible", "") if entry.optimum is None else ("optimal", entry.optimum)
            row = {"file": entry.file, "nonzeros": entry.nonzeros, "status": status, "objective": objective}
            lines.append(",".join(str(row.get(column, "")) for column in lines[0].split(",")))
    save(path, "\n".join([*lines, ""]).encode())


def fill(folder: Path, entries: list[Entry], mirror: str | None) -> bool:
    """Whether every download succeeded. One that fails does not cost the others."""
    succeeded = True
    for entry in entries:
        if entry.sha256 and not (folder / entry.file).is_file():
            try:
                download(entry, folder, mirror)
            except DownloadError as error:
                print(f"error: {error}", file=sys.stderr)
                succeeded = False
    at_hand = [entry for entry in entries if (folder / entry.file).is_file()]
    list_answers(folder, at_hand)
    print(f"{len(at_hand)} of {len(entries)} problems are at hand. Set ASYNPLEX_LP_DATA={folder.resolve()}")
    if lacking := " ".join(entry.file for entry in entries if not entry.sha256 and entry not in at_hand):
        print("These have no download, and netlib.csv says where they are from.")
        print(f"Add any that you have, and run this again: {lacking}")
    return succeeded


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=cache_folder(), help="default: %(default)s")
    parser.add_argument("--mirror", metavar="URL", help="fetch every file from here, by its source's name")
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=GROUPS, help="default: all")
    arguments = parser.parse_args()
    entries = [entry for entry in catalogue() if entry.group in arguments.groups]
    try:
        return 0 if fill(arguments.folder, entries, arguments.mirror) else 1
    except DownloadError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
