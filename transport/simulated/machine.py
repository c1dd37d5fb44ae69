"""The cost model: what computing and sending cost in virtual time."""

import math
from dataclasses import dataclass, fields, is_dataclass
from functools import cache

import numpy as np

from asynplex.actors.runtime import Address, Shared

WORD = 8  # bytes


@dataclass(frozen=True)
class Machine:
    """The costs of computing and sending on a simulated machine. Times are in seconds.

    A step takes `per_step + work * per_work`. A message keeps its sender busy for
    `per_message + bytes / bandwidth`, and arrives `latency` later. The seed stretches or shortens each
    step and each latency by up to the fraction `jitter`.
    """

    per_work: float
    per_step: float
    per_message: float
    latency: float
    bandwidth: float
    jitter: float = 0.05

    def __post_init__(self) -> None:
        for name in ("per_work", "per_step", "per_message", "latency"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be finite and not negative, not {getattr(self, name)}")
        if not self.bandwidth > 0:
            raise ValueError(f"bandwidth must be positive, not {self.bandwidth}")
        if not 0 <= self.jitter <= 1:
            raise ValueError(f"jitter must be from 0 to 1, not {self.jitter}")

    def __repr__(self) -> str:
        for name, preset in PRESETS.items():
            if preset == self:
                return name
        return f"Machine({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"


# Section 3 of the paper gives the bandwidth, and bounds the latency by 10 µs. It gives no speed for sparse
# arithmetic: 30 cycles at 150 MHz allows each indirectly addressed multiply-add about one cache miss.
T3D = Machine(per_work=2e-7, per_step=2e-6, per_message=1e-6, latency=9e-6, bandwidth=120e6)

# Python actors on one modern core each. benchmarks/calibrate.py measures the first two figures.
SHARED_MEMORY = Machine(per_work=1e-9, per_step=1e-6, per_message=2e-6, latency=2e-6, bandwidth=5e9)

# The same cores, joined by TCP over gigabit Ethernet.
LAN = Machine(per_work=1e-9, per_step=1e-6, per_message=1e-5, latency=1e-4, bandwidth=117e6)

PRESETS = {"T3D": T3D, "SHARED_MEMORY": SHARED_MEMORY, "LAN": LAN}


@cache
def field_names(kind: type) -> tuple[str, ...]:
    """The fields through which a value of this type carries data from host to host."""
    if not is_dataclass(kind) or issubclass(kind, Address | Shared):
        return ()
    return tuple(field.name for field in fields(kind))


def size_of(value: object) -> int:
    """About how many bytes a value takes on a link."""
    kind: type = type(value)
    if hasattr(value, "unpack") and hasattr(value, "pack"):  # as the remote links send it
        return len(value.pack())
    if names := field_names(kind):
        size = 0
        for name in names:
            part = getattr(value, name)
            size += WORD if type(part) is int or type(part) is float else size_of(part)
        return size
    if isinstance(value, np.ndarray | memoryview):
        return value.nbytes
    if isinstance(value, bytes | bytearray | str):
        return len(value)
    if isinstance(value, tuple | list | set | frozenset):
        return sum(map(size_of, value))
    if isinstance(value, dict):
        return sum(map(size_of, value.items()))
    return WORD
