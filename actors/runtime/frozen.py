"""How a message is made: its slots are filled straight from the call, with no Python code run.

The class lists its slots' descriptors, in the order of its fields, as `_slots`. That is None if making one
means more than storing the arguments. Then, as for a call with keywords or defaults, its `__init__` runs.
"""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.asynplex.actors.runtime.frozen import (
    PyVectorcall_NARGS,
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
        keywords = () if names == cython.NULL else cython.cast(tuple, names)
        arguments = [cython.cast(object, values[i]) for i in range(count + len(keywords))]
        return type.__call__(kind, *arguments[:count], **dict(zip(keywords, arguments[count:], strict=True)))
    message = allocate(kind)
    for i in range(count):
        set_slot(message, slots[i], values[i])
    return message


def make_constructible(kind: type) -> None:
    set_constructor(kind, cython.cast(cython.p_void, construct))
