"""Error messages for an actor's mistakes, and how a host treats an exception that comes out of an actor."""

from traceback import walk_tb

from asynplex.actors.runtime.location import Location

MAILBOX_ONLY = (
    "an actor that sets `mailbox_only` is not an asyncio task, and may await only its mailbox and its own "
    "methods, one at a time. Remove `mailbox_only`, or use `timeout=` to limit a wait"
)
# How asyncio complains when such an actor uses `timeout`, a `TaskGroup`, `wait_for` or `gather`.
NO_TASK_ERRORS = (
    "should be used inside a task",
    "should be used within a task",
    "cannot determine the parent task",
    "Task got bad yield",
)


class ActorEnded(TimeoutError):
    """An `ask` or a `put` cannot succeed, because its target has ended or its target's host is lost."""


def check_address(address: object, doing: str) -> Location:
    if not isinstance(address, Location):
        raise TypeError(f"{doing} {address!r}, which is not an address. `spawn` and `reserve` return those")
    return address


def not_an_actor(actor: object, what: str) -> TypeError:
    found = f"the class {actor.__name__} itself" if isinstance(actor, type) else repr(actor)
    return TypeError(f"{what} must be an actor, not {found}")


def check_send(sender: str, to: object, message: object) -> None:
    if isinstance(message, type):
        raise TypeError(f"{sender} sent the class {message.__name__}, and not a {message.__name__}(...)")
    sending = f"{sender} sent {type(message).__name__} to"
    address = check_address(to, sending)
    if type(message) not in address.role.accepts:
        names = sorted(kind.__name__ for kind in address.role.accepts)
        declared = f"exactly {' | '.join(names)}" if names else "none: extend Actor[A | B] to accept A and B"
        raise TypeError(f"{sending} {address.name}, which does not accept it. Its messages are {declared}")


def explain(error: BaseException, actor: str, is_task: bool) -> None:
    """Add the actor's name to its exception, and the remedy if it is a known mistake."""
    if type(error) is RuntimeError and not is_task:
        if any(text in str(error) for text in NO_TASK_ERRORS):
            error.args = (f"{error}: {MAILBOX_ONLY}",)
        elif str(error) == "coroutine ignored GeneratorExit":
            error.args = (f"{actor} is `mailbox_only`, so its `finally` may send, but not `await`",)
    error.add_note(f"in actor {actor}")


def log_failure(message: str, error: BaseException) -> None:
    """Report an error that has no caller to be raised to."""
    import logging

    logging.getLogger("asynplex").error("%s", message, exc_info=error)


def is_actors_own(error: Exception, observer: object) -> bool:
    """An observer's exception passes through the actor that it is watching, and no watcher may hide it."""
    frames = () if observer is None else walk_tb(error.__traceback__)
    return not any(frame.f_locals.get("self") is observer for frame, _ in frames)
