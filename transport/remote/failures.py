"""Carries an exception from one host to another without pickling it."""

import sys
import traceback
from types import WrapperDescriptorType

from asynplex.transport.remote.control import Failed
from asynplex.transport.wire.registry import type_name


class RemoteTraceback(Exception):
    """The `__cause__` of an exception from another host. Its text is the traceback there."""


def printable(text: object) -> str:
    return str(text).encode(errors="backslashreplace").decode()


def describe(error: BaseException) -> Failed:
    is_key = isinstance(error, KeyError) and len(error.args) == 1  # whose str() would be quoted twice
    return Failed(
        tuple(type_name(kind) for kind in type(error).__mro__),
        printable(error.args[0] if is_key else error),
        tuple(map(printable, getattr(error, "__notes__", ()))),
        printable("".join(traceback.format_exception(error))),
    )


def rebuild(failure: Failed, host: str) -> Exception:
    """An exception of the same type if that is safe to make, or else of its nearest base that is."""
    error = next((error for name in failure.kinds if (error := make(name, failure.text)) is not None), None)
    if error is None or type(error) is StopIteration:
        error = RuntimeError(failure.text)
    if failure.kinds and type_name(type(error)) != failure.kinds[0]:
        error.args = (f"{failure.kinds[0].rpartition(':')[2]}: {failure.text}",)
    for note in (*failure.notes, f"on {host}"):
        error.add_note(note)
    error.__cause__ = RemoteTraceback(f"on {host}\n{failure.traceback.rstrip()}")
    return error


def make(name: str, text: str) -> Exception | None:
    """A peer chooses the name, so nothing is imported and no constructor written in Python is run."""
    module, _, title = name.partition(":")
    kind = getattr(sys.modules.get(module), "__dict__", {}).get(title)
    if not (isinstance(kind, type) and issubclass(kind, Exception)):
        return None
    if not isinstance(kind.__init__, WrapperDescriptorType) or hasattr(kind.__new__, "__code__"):
        return None
    try:
        return kind(text)
    except TypeError:
        return None
