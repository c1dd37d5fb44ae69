"""The statistics of a solve. Pickled results look for `Stats` in this module."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stats:
    """The counts of what a solve did, with its duration and its method."""

    iterations: int = 0  # pivots and bound flips
    unattractive: int = 0  # candidates rejected once their true score was known
    refused_offers: int = 0
    inverts: int = 0  # refactorisations by the invert actor
    epochs: int = 0  # runs of the actors from a fresh factorisation
    lost_hosts: int = 0
    seconds: float = 0.0
    method: str = "primal"  # or "dual": whichever made most of the pivots
    barrier_iterations: int = 0
    crossover_pushes: int = 0
