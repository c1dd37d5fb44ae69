"""All that the runtime does through the internals of CPython, each with what it is worth.

Anything else in the runtime uses only the language and its documented C interface.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import cython
from cython.cimports.asynplex.actors.runtime.internals import (
    PyVectorcall_NARGS,
    address_of,
    allocate,
    class_attributes,
    set_constructor,
    set_slot,
)


def construct(kind: Any, values: Any, given: int, names: Any) -> Any:
    """CPython's vectorcall: `values` holds the positional arguments, and then one for each of `names`."""
    slots = cython.cast(tuple, cython.cast(dict, class_attributes(kind))["_slots"])
    count = PyVectorcall_NARGS(given)
    if slots is None or names != cython.NULL or count != len(slots):
        slots = cython.cast(tuple, cython.cast(dict, class_attributes(kind))["_request_slots"])
        if slots is not None and names == cython.NULL and count + 1 == len(slots):
            message = allocate(kind)
            set_slot(message, slots[0], address_of(None))
            for i in range(count):
                set_slot(message, slots[i + 1], values[i])
            return message
        keywords = () if names == cython.NULL else cython.cast(tuple, names)
        arguments = [cython.cast(object, values[i]) for i in range(count + len(keywords))]
        return type.__call__(kind, *arguments[:count], **dict(zip(keywords, arguments[count:], strict=True)))
    message = allocate(kind)
    for i in range(count):
        set_slot(message, slots[i], values[i])
    return message


def make_constructible(kind: type) -> None:
    """Have calls of a message class fill its slots directly, with no Python code run.

    Worth a tenth of the mean time over Netlib, against a frozen dataclass's own `__init__`.
    docs/architecture.md gives the method.

    The class lists its slots' descriptors, in the order of its fields, as `_slots`. That is None if making
    one means more than storing the arguments. Then, as for keywords or defaults, its `__init__` runs.
    A request lists them as `_request_slots`, and the first of them, `reply_to`, takes no argument.
    """
    set_constructor(kind, cython.cast(cython.p_void, construct))


def with_reply_to(request: Any, reply_to: object) -> Any:
    """A copy of a request. `dataclasses.replace` would add half to the time of an `ask`."""
    slots = type(request)._request_slots
    if slots is None:
        return replace(request, reply_to=reply_to)
    copy = allocate(type(request))
    set_slot(copy, slots[0], address_of(reply_to))
    for slot in slots[1:]:
        value = getattr(request, slot.__name__)
        set_slot(copy, slot, address_of(value))
    return copy
