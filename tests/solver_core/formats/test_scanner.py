import random
import struct
from concurrent.futures import ThreadPoolExecutor
from decimal import Context, Decimal

import numpy as np
import pytest

from asynplex.solver_core.formats import read
from tests.solver_core.formats.helpers import parse, stream


def numbers(choose):
    for _ in range(3000):
        digits = "".join(choose.choices("0123456789", k=choose.choice([1, 3, 14, 15, 16, 17, 19, 20, 40])))
        point = choose.randint(0, min(len(digits), 18))
        yield f"{digits[:point]}.{digits[point:]}e{choose.choice([0, 1, -5, -22, -23, -300, -330])}"
    exact = Context(prec=2000)
    for _ in range(300):  # halfway between two doubles, and a hair to each side
        [low] = struct.unpack("d", struct.pack("q", choose.randrange(0x4400000000000000)))
        half = exact.divide(exact.add(Decimal(low), Decimal(np.nextafter(low, 1e30))), 2)
        yield from (f"{number:e}" for number in (half, exact.next_plus(half), exact.next_minus(half)))
    yield from (
        "0e99999999999999999999",
        "1e-99999999999999999999",
        "9007199254740993",
        "0." + "0" * 999 + "1e1000",
    )


def test_numbers_are_rounded_as_python_rounds_them():
    texts = list(numbers(random.Random(1)))
    expected = [float(text) for text in texts]
    mps = "".join(f" x{j} c {text}\n" for j, text in enumerate(texts))
    assert parse(f"ROWS\n N c\nCOLUMNS\n{mps}ENDATA").c.tolist() == expected
    lp = "".join(f" + {text} x{j}\n" for j, text in enumerate(texts))
    assert parse(f"min\n{lp}end").c.tolist() == expected


@pytest.mark.parametrize(
    "template",
    [
        [
            "ROWS\n N c\n",
            " E r#\n",
            "COLUMNS\n",
            " x# r# 1\n* note\n",
            "RHS\n",
            " b# r# 1\n",
            "BOUNDS\n",
            " UP x# -1\n",
            "ENDATA",
        ],
        ["min\n", " + 2.5 x#\n", "st\n", " r#: x# - y# <= -1 \\ note\n", "bounds\n", " x# <= -1\n", "end"],
    ],
)
@pytest.mark.filterwarnings("ignore::asynplex.solver_core.formats.FormatWarning")
def test_no_line_takes_the_gil(template):
    """This thread gives the GIL up every 5 ms, so a parser that wanted it for each line would need hours."""
    count = 100_000
    text = "".join(part.replace("#", str(i)) for part in template for i in range(count if "#" in part else 1))
    with ThreadPoolExecutor() as pool:
        reading = pool.submit(read, stream(text))
        while not reading.done():
            pass
    assert len(reading.result().row_lower) == count
