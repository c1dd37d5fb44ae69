import gzip
from decimal import Decimal

import numpy as np
import pytest

from asynplex.solver_core.formats.packed import ALPHABET, CHECKED_LINES, check_character
from asynplex.solver_core.problem import Problem
from tests.solver_core.formats.helpers import parse, refused

TABLE = ["1", "-.25"]
COSTS = [
    "0",
    "5",
    "-6",
    "123456",
    "-.4",
    "2.364",
    "1.5e-12",
    "-7e15",
    "1234.5678901",
    "-.10000000003",
    *TABLE,
] * 7


def base_46(value, short_limit):
    """The first digit, which is below `short_limit`, and the others, the last of them marked."""
    digits = [46 + value % 46]
    value //= 46
    while value >= short_limit:
        digits.insert(0, value % 46)
        value //= 46
    return value, digits


def base_92(value):
    return [*base_92(value // 92), value % 92] if value >= 92 else [value]


def index(value):
    first, rest = (23 + value, []) if value < 23 else base_46(value, 23)
    return bytes(ALPHABET[digit] for digit in [first, *rest])


def number(text, table=TABLE):
    if text in table:
        return index(table.index(text) + 1)
    negative, figures, exponent = Decimal(text).as_tuple()
    mantissa = int("".join(map(str, figures)))
    if exponent == 0:
        first, rest = (6 + mantissa, []) if mantissa < 6 else base_46(mantissa, 6)
        form = 11 + first
    else:
        high, low = str(mantissa)[:9], str(mantissa)[9:]
        rest = [exponent + 50, *base_92(int(high)), *(base_92(int("1" + low)) if low else [])]
        form = len(rest) - 2
    return bytes(ALPHABET[digit] for digit in [46 + 23 * negative + form, *rest])


def packed():
    count = len(COSTS)
    lines = [b"".join(number(text, []) for text in TABLE), b"NCOST", b"LROW 1", b"EROW 2"]
    entries = b""
    for j, cost in enumerate(COSTS):
        lines.append(entries + index(0) + b"X %d" % j)
        entries = index(1) + number(cost) + index(2 + j % 2) + number("1")
    lines += [entries, index(0) + b"B", index(2) + number("40"), index(0) + b"R", index(3) + number("-.25")]
    lines += [index(0) + b"BND", index(1) + index(count) + number("2.5") + index(4) + index(1)]
    text = b"NAME          MODEL\n" + b"%8d" * 8 % (3, count, 2, 2 * count, 1, 1, 1, 1) + b"\n"
    text += b"%8d" * 3 % (1, 2, len(TABLE)) + b"\n"
    for start in range(0, len(lines), CHECKED_LINES):
        group = lines[start : start + CHECKED_LINES]
        text += b"\n".join([*group, b" " + bytes(map(check_character, group)), b""])
    return text


@pytest.mark.parametrize("wrap", [bytes, gzip.compress, lambda text: b"From netlib\n\n" + text])
def test_a_packed_model_is_decoded(wrap):
    count = len(COSTS)
    assert parse(wrap(packed())) == Problem(
        [float(cost) for cost in COSTS],
        np.tile(np.eye(2), count // 2),
        [-np.inf, -0.25],
        [40, 0],
        [-np.inf] + [0] * (count - 1),
        [np.inf] * (count - 1) + [2.5],
        row_names=["ROW 1", "ROW 2"],
        col_names=[f"X {j}" for j in range(count)],
    )


def test_damage_is_named():
    refused(packed().replace(b"ROW 1", b"RAW 1"), "in Netlib's packed format, a check sum is wrong")
    refused(packed()[:400].rpartition(b"\n")[0], "in Netlib's packed format, the file is cut short")
    refused(packed() * 2, "several models")
