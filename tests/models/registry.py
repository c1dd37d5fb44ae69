"""The table of families, and the decorator that adds to it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from zlib import crc32

import numpy as np

SMALLEST = 30
STEP_OF_SEED = (0, 0, 1, 1, 1, 2, 2, 3, 3, 4)  # most models are small, and one in ten has the largest size


@dataclass(frozen=True)
class Family:
    """A function from a size and a seed to a problem, with the status that all its problems have."""

    name: str
    status: str
    largest: int  # the size at which a solve takes some tenths of a second
    build: Callable

    def __call__(self, size, seed):
        # A variant has the same data as the model in which its mistake was made.
        random = np.random.default_rng([crc32(self.name.split(".")[0].encode()), seed])
        return self.build(size, random).problem()

    def usual_size(self, seed):
        """One of five sizes, in geometric steps from the smallest to the largest."""
        step = STEP_OF_SEED[seed % len(STEP_OF_SEED)] / max(STEP_OF_SEED)
        return int(float(f"{SMALLEST * (self.largest / SMALLEST) ** step:.2g}"))


FAMILIES = {}


def family(largest, **mistakes):
    """Register `build(size, random)`, which returns a `Model` that has an optimum.

    Each other keyword names a flag of `build` that makes a mistake, and gives the status that results.
    """

    def register(build):
        FAMILIES[build.__name__] = Family(build.__name__, "optimal", largest, build)
        for mistake, status in mistakes.items():
            name = f"{build.__name__}.{mistake}"
            FAMILIES[name] = Family(name, status, largest, partial(build, **{mistake: True}))
        return build

    return register
