"""Defaults and checks for the settings that all the remote transports share."""

import math
from collections.abc import Mapping

SILENCE_SECONDS = 15.0
HEARTBEATS_PER_SILENCE = 5  # heartbeats in one period of silence


def check_seconds(name: str, seconds: float) -> float:
    if not isinstance(seconds, int | float) or not 0 < seconds < math.inf:
        raise ValueError(f"{name} must be a positive number of seconds, not {seconds!r}")
    return float(seconds)


def check_placement(placement: Mapping[str, int] | None, workers: int | None) -> dict[str, int]:
    for name, host in (placement or {}).items():
        if not isinstance(name, str) or not isinstance(host, int) or host < 0:
            raise ValueError(f"placement maps actors' names to host numbers, not {name!r} to {host!r}")
        if workers is not None and host > workers:
            raise ValueError(f"placement puts {name} on host {host}, but the last host is {workers}")
    return dict(placement or {})
