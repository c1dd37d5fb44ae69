"""Turns one host's messages into frames, and frames into messages. It does no I/O of its own.

A frame is `[receiver's number, type name, fields]`. `[number]` alone repeats the link's last message for
another receiver, so a broadcast is encoded once, and decoded once on each host.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cython.cimports.asynplex.transport.wire.writer import store

from asynplex.transport.errors import WireError
from asynplex.transport.remote.control import CONTROL, Share, Spawn
from asynplex.transport.wire.reader import Reader
from asynplex.transport.wire.schema import record_of
from asynplex.transport.wire.shares import Shares
from asynplex.transport.wire.writer import Writer

if TYPE_CHECKING:
    from asynplex.actors.runtime import Actor, Address, Message
    from asynplex.transport.remote.link import Link
    from asynplex.transport.wire.registry import Registry
    from asynplex.transport.wire.shapes import Record, Shape


class Codec:
    """The encoder and decoder of one host's frames.

    After `receive`, `number` and `message` hold what came. Number 0 is the host itself.
    """

    def __init__(self, registry: Registry, index: int = 0, span: int = 1) -> None:
        self.registry = registry
        self.shares = Shares(index, span)
        self.reader = Reader(self.shares, registry)
        self.writer = Writer(self.shares)
        self.encoded: Message | None = None  # the message whose frame is in `writer`
        self.repeater = Writer(self.shares)
        self.begin(self.repeater, 1)
        self.records: dict[type, Record] = {}
        self.named: dict[str, Record] = {}
        self.number = 0
        self.message: Any = None

    def record(self, kind: type) -> Record:
        record = self.records.get(kind)
        if record is None:
            record = self.records[kind] = record_of(kind)
        return record

    def begin(self, writer: Writer, items: int) -> int:
        """Leave room for the length and the number, both of fixed width, which `post` fills in."""
        writer.clear()
        writer.buffer.extend(4)
        writer.enter(items)
        return writer.tagged(0xCF, 0, 8)

    def post(self, writer: Writer, link: Link, number: int) -> int:
        size = writer.buffer.end - 4
        if size > link.limit:
            raise ValueError(f"a frame of {size} bytes is over the limit of {link.limit}")
        store(writer.buffer.data, size, 4)
        store(writer.buffer.data + 6, number, 8)
        return link.write(writer.buffer.data, writer.buffer.end)

    def send(self, link: Link, number: int, message: Message) -> None:
        """Send a message to an actor."""
        if message is link.last_sent:
            self.post(self.repeater, link, number)
            return
        if message is not self.encoded:
            self.encoded = None
            record = self.record(type(message))
            self.begin(self.writer, 3)
            self.writer.text(record.name)
            record.write(self.writer, message)
            self.encoded = message
        if self.writer.mentioned:
            self.share(link, self.writer.mentioned)
        self.post(self.writer, link, number)
        link.last_sent = message

    def tell(self, link: Link, message: Message) -> None:
        """Send a control message to the host itself."""
        writer = Writer(self.shares)
        record = self.record(type(message))
        self.begin(writer, 3)
        writer.text(type(message).__name__)
        record.write(writer, message)
        self.post(writer, link, 0)

    def share(self, link: Link, keys: list[int]) -> None:
        for key in keys:
            if key not in link.shared:
                shared, shape = self.shares.values[key]
                self.tell(link, Share(key, self.encode(link, shape, shared.value)))
                link.shared.add(key)

    def encode(self, link: Link, shape: Shape, value: object) -> bytes:
        """A value's own bytes. The shared values within it are sent ahead."""
        writer = Writer(self.shares)
        shape.encode(writer, value)
        self.share(link, writer.mentioned)
        return writer.written()

    def send_actor(
        self, link: Link, actor: Actor[Any], address: Address[Any], is_dependent: bool = False
    ) -> None:
        record = self.record(type(actor))
        self.tell(link, Spawn(address, record.name, self.encode(link, record, actor), is_dependent))

    def actor_in(self, order: Spawn) -> Actor[Any]:
        role = self.registry.actor(order.kind)
        if not issubclass(role, order.address.role):
            raise WireError(f"a {role.__name__} cannot run at an address for a {order.address.role.__name__}")
        actor: Actor[Any] = self.record(role).decode(self.reader, order.actor)
        return actor

    def receive(self, link: Link) -> bool:
        """Decode the link's next frame, if all of it has arrived. Raises WireError if it is not valid."""
        if not link.next_frame(self.reader):
            return False
        items = self.reader.enter()
        self.number = self.reader.integer()
        if items == 1 and self.number and link.last_received is not None:
            self.message = link.last_received
        elif items != 3:
            raise WireError(f"a frame has {items} items, not 3")
        elif self.number:
            name = self.reader.text()
            record = self.named.get(name)
            if record is None:
                record = self.named[name] = self.record(self.registry.message(name))
            self.message = link.last_received = record.read(self.reader)
        else:
            name = self.reader.text()
            kind = CONTROL.get(name)
            if kind is None:
                raise WireError(f"there is no control message {name[:80]!r}")
            self.message = self.record(kind).read(self.reader)
        self.reader.finish()
        return True

    def clear(self) -> None:
        self.shares.clear()
        self.encoded = self.message = None
