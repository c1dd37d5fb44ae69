"""A small actor runtime: immutable messages, typed mailboxes and selective receive. It knows no LP."""

from asynplex.actors.runtime.actor import Actor
from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.mailbox import Mailbox
from asynplex.actors.runtime.message import HostLost, Message, Shared

__all__ = ["Actor", "Address", "HostLost", "Mailbox", "Message", "Shared"]
