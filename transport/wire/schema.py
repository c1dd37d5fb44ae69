"""From annotations to shapes. Nothing on the wire chooses a field's type."""

import dataclasses
import threading
from enum import Enum
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from asynplex.actors.runtime import Address, Shared
from asynplex.transport.wire import shapes
from asynplex.transport.wire.shapes import Record, Shape

DTYPES = [np.dtype(code) for code in "?bhiqBHIQefdFD"]  # bool, integers, floats and complex numbers

# One shape for each annotation, so that shapes can be compared by identity.
KNOWN: dict[Any, Shape] = {
    NoneType: shapes.Nothing(NoneType),
    bool: shapes.Boolean((bool, np.bool_)),
    int: shapes.Integer((int, np.integer)),
    float: shapes.Real((float, int, np.floating, np.integer)),
    str: shapes.Text(str),
    bytes: shapes.Binary(bytes),
}
BUILDING = threading.Lock()


def record_of(kind: type) -> Record:
    """The shape of a message or actor type. Raises TypeError if one of its fields cannot cross."""
    with BUILDING:
        known = dict(KNOWN)  # a failure must leave no half-built record behind
        shape = shape_of(kind, known)
        KNOWN.update(known)
    assert isinstance(shape, Record)
    return shape


def shape_of(annotation: Any, known: dict[Any, Shape]) -> Shape:
    annotation = NoneType if annotation is None else annotation
    if annotation not in known:
        known[annotation] = build(annotation, known)
    return known[annotation]


def build(annotation: Any, known: dict[Any, Shape]) -> Shape:
    kind, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if kind is np.ndarray or get_origin(getattr(kind, "__value__", None)) is np.ndarray:
        return shapes.Array(allowed_dtypes(arguments))
    if kind is Address:
        return shapes.Place()
    if kind is Shared and arguments:
        return shapes.Reference(shape_of(arguments[0], known))
    if kind is Literal:
        return shapes.Choice({repr(value): value for value in arguments})
    if kind is Union or kind is UnionType:
        choices = sorted((choice for choice in arguments if choice is not NoneType), key=precedence)
        return shapes.Either(tuple(shape_of(choice, known) for choice in choices), NoneType in arguments)
    if kind is tuple and arguments[1:] == (...,):
        return shapes.Series(shape_of(arguments[0], known))
    if kind is tuple and arguments:
        return shapes.Row(tuple(shape_of(item, known) for item in arguments))
    if hasattr(kind, "__supertype__"):  # a NewType
        return shape_of(kind.__supertype__, known)
    if isinstance(kind, type):
        if issubclass(kind, Enum):
            return shapes.Choice(dict(kind.__members__))
        if hasattr(kind, "pack") and hasattr(kind, "unpack"):
            return shapes.Packed(kind)
        if dataclasses.is_dataclass(kind) or (issubclass(kind, tuple) and hasattr(kind, "_fields")):
            return build_record(kind, known)
    raise TypeError(f"{getattr(annotation, '__name__', annotation)} cannot cross between hosts")


def precedence(choice: Any) -> tuple[int, str]:
    """Narrow types first, since a bool is an int and an int is a float.

    `A | B` equals `B | A`, so the order must not depend on which spelling a host met first.
    """
    return {bool: 1, int: 2, float: 3, str: 4}.get(choice, 0), str(choice)


def allowed_dtypes(arguments: tuple[Any, ...]) -> list[np.dtype[Any]]:
    scalar: Any = arguments[-1] if arguments else Any
    if get_origin(scalar) is np.dtype:
        (scalar,) = get_args(scalar)
    scalar = get_origin(scalar) or scalar
    if not (isinstance(scalar, type) and issubclass(scalar, np.generic)):
        return DTYPES
    allowed = [dtype for dtype in DTYPES if np.issubdtype(dtype, scalar)]
    if not allowed:
        raise TypeError(f"an array of {scalar.__name__} cannot cross between hosts")
    return allowed


def build_record(kind: Any, known: dict[Any, Shape]) -> Record:
    record = known[kind] = Record(kind)  # known before its fields are, since they may refer back to it
    if dataclasses.is_dataclass(kind):
        fields = [field for field in dataclasses.fields(kind) if field.init]
        record.names = tuple(field.name for field in fields)
        record.by_keyword = any(field.kw_only for field in fields)
    else:
        record.names = kind._fields
    title = record.kind.__name__
    try:
        hints = get_type_hints(kind)
    except NameError as error:
        raise TypeError(f"the annotations of {title} must resolve at run time, but {error}") from None
    found = []
    for name in record.names:
        try:
            found.append(shape_of(hints.get(name, Any), known))
        except TypeError as error:
            raise TypeError(f"{title}.{name}: {error}") from None
    record.shapes = tuple(found)
    return record
