"""Defaults and checks for the settings that all the remote transports share."""

import math
from collections.abc import Mapping

SILENCE_SECONDS = 15.0
HEARTBEATS_PER_SILENCE = 5  # how often a link is probed in one period of silence
START_SECONDS = 60.0  # a new worker has at least this long to import and send its first heartbeat
MAX_HOSTS = 256  # in one session whose workers dial one another


def check_seconds(name: str, seconds: float) -> float:
    if not isinstance(seconds, int | float) or not 0 < seconds < math.inf:
        raise ValueError(f"{name} must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def check_count(name: str, count: int | None, most: int) -> int | None:
    if count is not None and not (isinstance(count, int) and 1 <= count <= most):
        raise ValueError(f"{name} must be from 1 to {most}, or None, not {count!r}")
    return count


def check_placement(placement: Mapping[str, int] | None, workers: int) -> dict[str, int]:
    for name, host in (placement or {}).items():
        if not isinstance(name, str) or not isinstance(host, int) or host < 0:
            raise ValueError(f"placement maps actors' names to host numbers, not {name!r} to {host!r}")
        if host > workers:
            raise ValueError(f"placement puts {name} on host {host}, but the last host is {workers}")
    return dict(placement or {})
