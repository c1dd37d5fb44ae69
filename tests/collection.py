"""The folder of test problems that ASYNPLEX_LP_DATA names, and the right answer to each."""

import csv
import os
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from examples.netlib_files import catalogue

NO_DATA = "no test problems: set ASYNPLEX_LP_DATA to a folder with expected.csv and netlib/"
OBJECTIVE_TOLERANCE = 1e-9  # relative
LONG_TOLERANCE = 1e-8  # the optima of the group `long` are known only to this


@dataclass(frozen=True)
class Case:
    """A problem's file, with its known status and optimum."""

    group: str  # the folder, such as netlib
    name: str
    path: Path
    nonzeros: int
    status: str
    objective: float | None

    def error(self, objective):
        return abs(objective - self.objective) / max(1.0, abs(self.objective))

    def fault(self, status, objective):
        """What is wrong with this answer, if anything."""
        if status != self.status:
            return f"{status}, not {self.status}"
        tolerance = LONG_TOLERANCE if self.group == "long" else OBJECTIVE_TOLERANCE
        if status == "optimal" and not self.error(objective) <= tolerance:
            return f"objective off by {self.error(objective):.1e}"
        return None


def data_folder():
    """None if the variable is unset. A wrong setting is an error, so that tests do not skip by accident."""
    setting = os.environ.get("ASYNPLEX_LP_DATA")
    if not setting:
        return None
    if not Path(setting, "expected.csv").is_file():
        raise FileNotFoundError(f"ASYNPLEX_LP_DATA is {setting}, which has no expected.csv")
    return Path(setting).resolve()


def cases(folder, *groups):
    """Those that expected.csv lists, and then any others of the catalogue whose files are in the folder."""
    with open(folder / "expected.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    found = []
    for row in rows:
        group, name = row["file"].removesuffix(".mps.gz").split("/")
        if group in groups:
            objective = float(row["objective"]) if row["objective"] else None
            found.append(
                Case(group, name, folder / row["file"], int(row["nonzeros"]), row["status"], objective)
            )
    listed = {row["file"] for row in rows}
    for entry in catalogue():
        if entry.group in groups and entry.file not in listed and (path := folder / entry.file).is_file():
            status = "infeasible" if entry.optimum is None else "optimal"
            found.append(Case(entry.group, entry.name, path, entry.nonzeros, status, entry.optimum))
    return found


def select(parser, groups, patterns):
    """For a script: the cases that match any pattern (all, if there is none), or else a usage error."""
    try:
        found = cases(data_folder() or parser.error(NO_DATA), *groups)
    except FileNotFoundError as error:
        parser.error(str(error))
    for pattern in patterns:
        if not any(fnmatch(case.name, pattern) for case in found):
            parser.error(f"no problem in {', '.join(groups)} matches {pattern}")
    return [case for case in found if any(fnmatch(case.name, pattern) for pattern in patterns or ["*"])]
