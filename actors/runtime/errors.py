"""The words for an actor's mistakes, and what a host makes of an exception that comes out of one."""

from traceback import walk_tb

from asynplex.actors.runtime.location import Location

TIME_LIMITS = (
    "an actor is not an asyncio task, so asyncio can neither limit its waits nor run them side by side. "
    "Use `self.mailbox.receive(..., timeout=)` or `self.ask(..., timeout=)`, and await each directly"
)
# How asyncio complains of `timeout` or a `TaskGroup` in an actor, and of `wait_for` around a receive.
SYMPTOMS = (
    "should be used inside a task",
    "should be used within a task",
    "cannot determine the parent task",
    "await wasn't used with future",
)


def check_address(address: object, doing: str) -> Location:
    if not isinstance(address, Location):
        raise TypeError(f"{doing} {address!r}, which is not an address. `spawn` and `reserve` return those")
    return address


def check_send(sender: str, to: object, message: object) -> None:
    if isinstance(message, type):
        raise TypeError(f"{sender} sent the class {message.__name__}, and not a {message.__name__}(...)")
    sending = f"{sender} sent {type(message).__name__} to"
    address = check_address(to, sending)
    if type(message) not in address.role.accepts:
        names = sorted(kind.__name__ for kind in address.role.accepts)
        declared = f"exactly {' | '.join(names)}" if names else "none: extend Actor[A | B] to accept A and B"
        raise TypeError(f"{sending} {address.name}, which does not accept it. Its messages are {declared}")


def explain(error: BaseException, actor: str) -> None:
    if type(error) is RuntimeError:
        if str(error).endswith(SYMPTOMS):
            error.args = (f"{error}: {TIME_LIMITS}. Give asyncio's own code to `asyncio.create_task`",)
        elif str(error) == "coroutine ignored GeneratorExit":
            error.args = (f"{actor} waited after it was stopped. Its `finally` may send, but not `await`",)
    error.add_note(f"in actor {actor}")


def log_cleanup(actor: str, error: Exception) -> None:
    """Once the system has ended there is no caller to raise to, least of all from a worker."""
    import logging

    logging.getLogger("asynplex").error("%s failed as the system ended", actor, exc_info=error)


def is_actors_own(error: Exception, observer: object) -> bool:
    """An observer's exception passes through the actor that it is watching, and no watcher may hide it."""
    frames = () if observer is None else walk_tb(error.__traceback__)
    return not any(frame.f_locals.get("self") is observer for frame, _ in frames)
