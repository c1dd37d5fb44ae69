"""Finds the Netlib files on this machine, and downloads those that are missing."""

import csv
import hashlib
import os
import tempfile
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

REPOSITORY = "https://raw.githubusercontent.com/coin-or-tools/Data-Netlib/master"
MAX_BYTES = 4 << 20  # several times the largest file
TIMEOUT_SECONDS = 30


class DownloadError(Exception):
    pass


@dataclass(frozen=True)
class Entry:
    name: str
    optimum: float
    sha256: str  # empty if the repository lacks the file


def catalogue() -> dict[str, Entry]:
    lines = Path(__file__).with_name("netlib.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {row["name"]: Entry(row["name"], float(row["optimum"]), row["sha256"]) for row in rows}


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "asynplex", "netlib")


def find(name: str, data: Path | None) -> Path | None:
    """Look in `data`, then in ASYNPLEX_LP_DATA, then in the cache."""
    for place in filter(None, [data, os.environ.get("ASYNPLEX_LP_DATA"), cache_folder()]):
        for folder in (Path(place, "netlib"), Path(place)):
            for path in (folder / f"{name}.mps.gz", folder / f"{name}.mps"):
                if path.is_file():
                    return path
    return None


def download(entry: Entry, repository: str) -> Path:
    """Put one file in the cache: whole and with the right checksum, or not at all."""
    path = cache_folder() / f"{entry.name}.mps.gz"
    url = f"{repository.rstrip('/')}/{path.name}"
    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            content = response.read(MAX_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise DownloadError(f"cannot download {url}: {error}") from error
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise DownloadError(f"{url} has the wrong checksum, so it was not kept")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            partial = Path(scratch, path.name)
            partial.write_bytes(content)
            partial.replace(path)
    except OSError as error:
        raise DownloadError(f"cannot write {path}: {error}") from error
    return path
