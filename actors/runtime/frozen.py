"""The compiled half of `Message`: it fills a message's slots once, several times faster than a dataclass."""

from __future__ import annotations

from typing import Any

from cython.cimports.cpython.object import Py_TYPE


class Frozen:
    def __init__(self, *values: object, **named: object) -> None:
        kind: Any = type(self)
        slots = tuple(kind._slots)
        if named or len(values) != len(slots):
            values = tuple(kind.bind(*values, **named))
        for i in range(len(slots)):
            Py_TYPE(slots[i]).tp_descr_set(slots[i], self, values[i])
