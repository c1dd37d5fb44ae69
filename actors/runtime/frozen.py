"""The compiled half of `Message`: it fills a message's slots once, several times faster than a dataclass."""

from __future__ import annotations

from typing import Any

from cython.cimports.cpython.object import PyObject_GenericSetAttr


class Frozen:
    def __init__(self, *values: object, **named: object) -> None:
        kind: Any = type(self)
        names = tuple(kind.__match_args__)
        if named or len(values) != len(names):
            values = tuple(kind.bind(*values, **named))
        for i in range(len(names)):
            PyObject_GenericSetAttr(self, names[i], values[i])
