"""Builds the shape of each annotation. A field's type comes from its annotation, never from the wire."""

import dataclasses
import sys
import threading
from collections.abc import Mapping, Sequence
from enum import Enum
from types import GenericAlias, NoneType, SimpleNamespace, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from asynplex.actors.runtime import Address, Shared
from asynplex.transport.wire import shapes
from asynplex.transport.wire.shapes import Record, Shape

# Named by size, since `np.int64` is C's long on some systems and its long long on others.
DTYPES = [np.dtype(code) for code in "? i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16".split()]  # noqa: SIM905
SIZED: dict[type, type] = {np.longlong: np.int64, np.ulonglong: np.uint64}

# One shape for each annotation, so that shapes can be compared by identity.
KNOWN: dict[Any, Shape] = {
    NoneType: shapes.Nil(NoneType),
    bool: shapes.Boolean((bool, np.bool_)),
    int: shapes.Integer((int, np.integer)),
    float: shapes.Real((float, int, np.floating, np.integer)),
    str: shapes.Text(str),
    bytes: shapes.Binary(bytes),
}
COLLECTIONS = (list, set, frozenset)
COMPARED_DEPTH = 5  # to which a union's choices are compared, since a recursive alias has no end
BUILDING = threading.Lock()


def record_of(kind: type) -> Record:
    """The shape of a message or actor type. Raises TypeError if one of its fields cannot cross."""
    shape = checked_shape_of(kind)
    assert isinstance(shape, Record)
    return shape


def checked_shape_of(annotation: Any) -> Shape:
    """The shape of any annotation. Raises TypeError if its values cannot cross."""
    with BUILDING:
        known = dict(KNOWN)  # a failure must leave no half-built record behind
        shape = shape_of(annotation, known)
        KNOWN.update(known)
    return shape


def shape_of(annotation: Any, known: dict[Any, Shape]) -> Shape:
    annotation = resolved(annotation)
    if annotation not in known:
        reference = known[annotation] = shapes.ForwardReference()
        reference.target = known[annotation] = build(annotation, known)
    return known[annotation]


def resolved(annotation: Any) -> Any:
    """What a `NewType` or a `type` statement stands for. Aliases within that are left as they are."""
    kind = get_origin(annotation) or annotation
    if hasattr(kind, "__supertype__"):
        return resolved(kind.__supertype__)
    if type(kind).__name__ != "TypeAliasType":  # of typing, or of typing_extensions
        return NoneType if annotation is None else annotation
    # Before Python 3.12, an alias can refer to itself only by a string.
    scope = {kind.__name__: kind} | {parameter.__name__: parameter for parameter in kind.__type_params__}
    module = vars(sys.modules[kind.__module__]) if kind.__module__ in sys.modules else {}
    try:
        value = get_type_hints(SimpleNamespace(__annotations__={"": kind.__value__}), module, scope)[""]
    except NameError as error:
        raise TypeError(f"the alias {kind.__name__} must resolve at run time, but {error}") from None
    given = dict(zip(kind.__type_params__, get_args(annotation), strict=False))
    if isinstance(value, TypeVar):
        value = given.get(value, Any)
    elif get_origin(value) and (parameters := getattr(value, "__parameters__", ())):
        value = value[tuple(given.get(parameter, Any) for parameter in parameters)]
    return resolved(value)


def build(annotation: Any, known: dict[Any, Shape]) -> Shape:
    kind, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if kind is np.ndarray:
        return shapes.Array(allowed_dtypes(arguments))
    if kind is Address:
        return shapes.ActorAddress()
    if kind is Shared and arguments:
        return shapes.SharedValue(shape_of(arguments[0], known))
    if kind is Literal:
        return shapes.Enumeration({repr(value): value for value in arguments})
    if kind is Union or kind is UnionType or (kind is Sequence and arguments):
        return build_union(choices_of(annotation), known)
    if (kind is tuple and arguments[1:] == (...,)) or (kind in COLLECTIONS and len(arguments) == 1):
        return shapes.Collection(kind, shape_of(arguments[0], known))
    if kind is tuple and arguments:
        return shapes.FixedTuple(tuple(shape_of(item, known) for item in arguments))
    if kind in (dict, Mapping) and len(arguments) == 2:
        return shapes.Dictionary(kind, shape_of(arguments[0], known), shape_of(arguments[1], known))
    if kind in (tuple, *COLLECTIONS, Sequence, dict, Mapping):
        raise TypeError(f"a {kind.__name__} cannot cross between hosts without the types of its items")
    if isinstance(kind, type):
        if issubclass(kind, Enum):
            return shapes.Enumeration(dict(kind.__members__))
        if hasattr(kind, "pack") and hasattr(kind, "unpack"):
            return shapes.Packed(kind)
        if dataclasses.is_dataclass(kind) or (issubclass(kind, tuple) and hasattr(kind, "_fields")):
            return build_record(kind, known)
    raise TypeError(f"{getattr(annotation, '__name__', annotation)} cannot cross between hosts")


def choices_of(annotation: Any) -> set[Any]:
    """The choices of a union, with nested unions flattened. A `Sequence` is a list or a tuple."""
    annotation = resolved(annotation)
    kind, arguments = get_origin(annotation), get_args(annotation)
    if kind is Union or kind is UnionType:
        return set().union(*map(choices_of, arguments))
    if kind is Sequence and arguments:
        return {GenericAlias(list, arguments), GenericAlias(tuple, (*arguments, ...))}
    return {annotation}


def build_union(choices: set[Any], known: dict[Any, Shape]) -> Shape:
    ordered = sorted(choices - {NoneType}, key=precedence)
    kinds: list[object] = [dict if get_origin(x) is Mapping else get_origin(x) for x in ordered]
    by_items = any(kinds.count(kind) > 1 for kind in (tuple, *COLLECTIONS, dict))
    return shapes.TaggedUnion(
        tuple(shape_of(choice, known) for choice in ordered), NoneType in choices, by_items
    )


def precedence(choice: Any, depth: int = 0) -> tuple[Any, ...]:
    """The sort key of a union's choices. Narrow types come first: a bool is an int, and an int a float.

    `A | B` equals `B | A`, so the order must not depend on which spelling a host met first.
    """
    if depth > COMPARED_DEPTH:
        return 0, "", []
    choice = resolved(choice)
    kind = get_origin(choice)
    inner = [precedence(argument, depth + 1) for argument in get_args(choice)]
    if kind is Union or kind is UnionType:
        return 5, "", sorted(inner)
    if kind is Literal:
        return 0, str(kind), sorted(inner)
    return {bool: 1, int: 2, float: 3, str: 4}.get(choice, 0), str(kind or choice), inner


def allowed_dtypes(arguments: tuple[Any, ...]) -> list[np.dtype[Any]]:
    scalar: Any = arguments[-1] if arguments else Any
    if get_origin(scalar) is np.dtype:
        (scalar,) = get_args(scalar)
    scalar = get_origin(scalar) or scalar
    if not (isinstance(scalar, type) and issubclass(scalar, np.generic)):
        return DTYPES
    scalar = SIZED.get(scalar, scalar)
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
        except RecursionError:
            raise TypeError(f"{title}.{name}: an alias in its type expands without end") from None
    record.shapes = tuple(found)
    return record
