"""The rules for names in the files that we write, chosen so that every known reader accepts them."""

import re
from collections.abc import Callable, Sequence

from asynplex.solver_core.names import unused

LONGEST_NAME = 255  # in bytes: the limit of CPLEX, Gurobi and GLPK
CONSTANT = "Constant"  # in an LP file, Gurobi's name for a column that carries the objective's constant
# Words that some readers take for a heading wherever they stand.
MPS_RESERVED = re.compile(r"[*$]|$|('marker'|name|objsense|objname|qcmatrix|[qc]section)$", re.IGNORECASE)
LP_RESERVED = re.compile(
    r"[\d.,(]|$|inf|nan|e([\d.e]|$)"  # what may be taken for a number, or for the exponent of one
    r"|((min|max)(imi[sz]e|imum)?|s\.?t\.?|subject(to)?|such|lazy|user|bounds?|free|end|sos|semis?"
    r"|gen(erals?|cons(trs)?)?|int(egers?)?|bin(ary|aries)?|pwl(obj)?|scenario)$",
    re.IGNORECASE,
)
LP_ILLEGAL = re.compile(r"""[^\w!"#$%&(),.?@'`{}~]|²""")


def mps_name(name: str) -> str:
    if " " in name or not name.isprintable():  # CLP too drops the blanks of a fixed-format name
        name = "".join(character for character in name if character != " " and character.isprintable())
    return "_" + name if MPS_RESERVED.match(name) else name


def lp_name(name: str) -> str:
    name = LP_ILLEGAL.sub("_", name.replace("[", "(").replace("]", ")"))
    if not name.isascii() and len(name.encode().decode("latin-1").encode()) > LONGEST_NAME:
        name = name.encode()[: LONGEST_NAME // 2 - 15].decode(errors="ignore")  # CPLEX encodes it again
    return "_" + name if LP_RESERVED.match(name) else name


def legal_names(names: Sequence[str], sanitise: Callable[[str], str]) -> list[str]:
    """Make the names legal and distinct. Those that were legal already are unchanged."""
    sanitised = [sanitise(name) for name in names]
    for i, name in enumerate(sanitised):
        if len(name.encode()) > LONGEST_NAME:
            sanitised[i] = name.encode()[: LONGEST_NAME - 15].decode(
                errors="ignore"
            )  # leave room for a suffix
    taken = {new for old, new in zip(names, sanitised, strict=True) if old == new}
    return [new if old == new else unused(new, taken) for old, new in zip(names, sanitised, strict=True)]
