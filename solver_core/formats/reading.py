"""Read an MPS file, fixed or free, plain or gzipped."""

import gzip
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem

FIELDS = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)]


def read(source: str | os.PathLike[str], relax: bool = False) -> Problem:
    """The problem in an MPS file."""
    try:
        data = Path(source).read_bytes()
        lines = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode().splitlines()
        try:
            return parse(lines, str.split)
        except (ValueError, LookupError):
            return parse(lines, lambda line: [line[a:b].strip() for a, b in FIELDS if line[a:b].strip()])
    except (OSError, ValueError, LookupError) as error:
        raise InputError(f"{source}: cannot read the model: {error}") from None


def parse(lines: list[str], split: Callable[[str], list[str]]) -> Problem:
    from scipy.sparse import coo_array

    kinds: dict[str, str] = {}
    columns: dict[str, int] = {}
    entries: list[tuple[str, int, float]] = []
    vectors: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
    lower: dict[int, float] = {}
    upper: dict[int, float] = {}
    section = ""
    for line in lines:
        if not line.strip() or line[0] == "*":
            continue
        if not line[0].isspace():
            section = line.split()[0]
            if section not in ("NAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"):
                raise ValueError(f"unsupported section {section}")
            continue
        fields = split(line)
        if section == "ROWS":
            kind, name = fields
            kinds[name] = kind
        elif section == "COLUMNS":
            j = columns.setdefault(fields[0], len(columns))
            entries += [(row, j, float(text)) for row, text in zip(fields[1::2], fields[2::2], strict=True)]
        elif section in vectors:
            fields = fields[len(fields) % 2 :]
            vectors[section].update(zip(fields[::2], map(float, fields[1::2]), strict=True))
        elif fields[0] in ("FR", "MI", "PL"):
            if fields[0] != "PL":
                lower[columns[fields[-1]]] = -np.inf
            if fields[0] != "MI":
                upper[columns[fields[-1]]] = np.inf
        else:
            for side in {"LO": [lower], "UP": [upper], "FX": [lower, upper]}[fields[0]]:
                side[columns[fields[-2]]] = float(fields[-1])
    if section != "ENDATA":
        raise ValueError("ENDATA is missing")
    objective = next(name for name, kind in kinds.items() if kind == "N")
    rows = {name: i for i, name in enumerate(name for name, kind in kinds.items() if kind != "N")}
    c = np.zeros(len(columns))
    for name, j, value in entries:
        if name == objective:
            c[j] = value
    kept = np.array([(rows[name], j, value) for name, j, value in entries if kinds[name] != "N"])
    places = kept[:, 0].astype(np.int32), kept[:, 1].astype(np.int32)
    row_lower, row_upper = [], []
    for name in rows:
        rhs, kind = vectors["RHS"].get(name, 0.0), kinds[name]
        span = vectors["RANGES"].get(name, 0.0 if kind == "E" else np.inf)
        below = kind == "L" or (kind == "E" and span < 0)
        row_lower.append(rhs - abs(span) if below else rhs)
        row_upper.append(rhs if below else rhs + abs(span))
    return Problem(
        c,
        coo_array((kept[:, 2], places), shape=(len(rows), len(columns))),
        row_lower,
        row_upper,
        [lower.get(j, 0.0) for j in range(len(columns))],
        [upper.get(j, np.inf) for j in range(len(columns))],
        offset=-vectors["RHS"].get(objective, 0.0),
        row_names=list(rows),
        col_names=list(columns),
    )
