"""The earlier name of `BaseIterationActor`."""

from asynplex.actors.roles.base_iteration import BaseIterationActor as Peer

__all__ = ["Peer"]
