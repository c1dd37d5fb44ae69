"""A small actor runtime: immutable messages, typed mailboxes and selective receive. It knows no LP."""

from asynplex.actors.runtime.actor import Actor
from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.errors import ActorEnded
from asynplex.actors.runtime.mailbox import Mailbox
from asynplex.actors.runtime.message import Ended, HostLost, Message, Shared
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.request import Request
from asynplex.actors.runtime.supervisor import Supervisor
from asynplex.actors.runtime.timers import Timer

__all__ = [
    "Actor",
    "ActorEnded",
    "Address",
    "Ended",
    "HostLost",
    "Mailbox",
    "Message",
    "Observer",
    "Request",
    "Shared",
    "Supervisor",
    "Timer",
]
