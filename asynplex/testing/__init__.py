"""Help for your own tests: the transports' conformance suite, and a pytest plugin that sweeps schedules."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asynplex.testing.conformance.suite import TRANSPORT_CHECKS, check_transport

__all__ = ["TRANSPORT_CHECKS", "check_transport"]

if not TYPE_CHECKING:

    def __getattr__(name):
        """pytest imports this package in every run, of any project, so the suite is imported on first use."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from asynplex.testing.conformance import suite

        return getattr(suite, name)
