import asyncio
import types

from asynplex.actors.runtime import Actor, Message
from asynplex.transport import LocalTransport


class Note(Message):
    text: str


@types.coroutine
def by_next(awaitable):
    """Await as Python 3.12 and later do: through `__next__`, and not through `am_send`."""
    iterator = iter(awaitable.__await__())
    try:
        while True:
            yield next(iterator)
    except StopIteration as end:
        return end.value


def test_a_direct_receive_is_an_ordinary_iterator():
    class Root(Actor[Note]):
        mailbox_only = True

        async def run(self):
            self.send(self.address, Note("already here"))
            self.send_after(0, self.address, Note("waited for"))
            texts = [(await by_next(self.mailbox.receive())).text for _ in range(2)]
            try:
                await by_next(self.mailbox.receive(timeout=0))
            except TimeoutError:
                return texts

    assert asyncio.run(LocalTransport().run(Root())) == ["already here", "waited for"]
