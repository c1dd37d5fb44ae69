"""The shapes. A shape is the serialiser of one type annotation: it writes and reads only that type.

Writing raises TypeError or ValueError, and reading raises WireError. `schema.py` builds the shapes.
"""

from __future__ import annotations

from operator import index
from typing import TYPE_CHECKING, Any

import cython
import numpy as np
from cython.cimports.cpython.bytearray import PyByteArray_FromStringAndSize
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from numpy import ascontiguousarray, frombuffer

from asynplex.actors.runtime import Address, Shared
from asynplex.transport.errors import WireError
from asynplex.transport.wire.limits import NESTING
from asynplex.transport.wire.reader import Reader
from asynplex.transport.wire.registry import type_name

if TYPE_CHECKING:
    from asynplex.transport.wire.writer import Writer

CACHED_ADDRESSES = 4096


class Shape:
    """The base class of the serialisers. `kind` is the Python type or types that a shape accepts."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind

    def fits(self, value: Any) -> bool:
        """Whether a union should choose this shape for the value."""
        return isinstance(value, self.kind)

    def fits_within(self, value: Any, depth: int) -> bool:
        """Whether the value fits, and its items do too."""
        return self.fits(value)

    def write(self, writer: Writer, value: Any) -> int:
        raise NotImplementedError

    def read(self, reader: Reader) -> Any:
        raise NotImplementedError

    def check(self, value: Any) -> int:
        if not self.fits(value):
            raise TypeError(f"a {type(value).__name__} does not match the annotation")
        return 0

    def encode(self, writer: Writer, value: Any) -> None:
        self.write(writer, value)

    def decode(self, reader: Reader, data: bytes) -> Any:
        reader.open(data, len(data))
        value = self.read(reader)
        reader.finish()
        return value


class Nil(Shape):
    """The shape of `None`."""

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        return writer.nil()

    def read(self, reader: Reader) -> Any:
        if not reader.nil():
            raise WireError("expected None")


class Boolean(Shape):
    """The shape of `bool`."""

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        return writer.boolean(value)

    def read(self, reader: Reader) -> Any:
        return reader.boolean()


class Integer(Shape):
    """The shape of `int`, up to 64 bits."""

    def write(self, writer: Writer, value: Any) -> int:
        return writer.integer(value if type(value) is int else index(value))

    def read(self, reader: Reader) -> Any:
        return reader.integer()


class Real(Shape):
    """The shape of `float`."""

    def write(self, writer: Writer, value: Any) -> int:
        return writer.real(value)

    def read(self, reader: Reader) -> Any:
        return reader.real()


class Text(Shape):
    """The shape of `str`."""

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        return writer.text(value if type(value) is str else str.__str__(value))

    def read(self, reader: Reader) -> Any:
        return reader.text()


class Binary(Shape):
    """The shape of `bytes`."""

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        return writer.binary(value)

    def read(self, reader: Reader) -> Any:
        return reader.binary()


class Enumeration(Shape):
    """The shape of an enum or a `Literal`. A value is sent by name, so hosts need not agree on the order."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.kind = tuple({type(value) for value in values.values()})
        self.values = values
        self.names = {value: name for name, value in values.items()}

    def fits(self, value: Any) -> bool:
        return isinstance(value, self.kind) and value in self.names

    def write(self, writer: Writer, value: Any) -> int:
        name = self.names.get(value)
        if name is None:
            raise TypeError(f"{value!r} is not one of {', '.join(self.values)}")
        return writer.text(name)

    def read(self, reader: Reader) -> Any:
        name = reader.text()
        if name not in self.values:
            raise WireError(f"{name[:80]!r} is not one of {', '.join(self.values)}")
        return self.values[name]


class Array(Shape):
    """The shape of a 1-D NumPy array: `[dtype, raw bytes]`. The dtype, as in `<f8`, states the byte order."""

    def __init__(self, dtypes: list[np.dtype[Any]]) -> None:
        self.kind = np.ndarray
        self.dtypes = {dtype.str: dtype for dtype in dtypes}
        self.codes = {dtype: dtype.str for dtype in dtypes}

    def fits(self, value: Any) -> bool:
        return isinstance(value, self.kind) and value.dtype in self.codes

    def write(self, writer: Writer, value: Any) -> int:
        if not isinstance(value, self.kind):
            raise TypeError(f"expected a NumPy array, got a {type(value).__name__}")
        code = self.codes.get(value.dtype)
        if code is None or value.ndim != 1:
            wanted = " or ".join([dtype.name for dtype in self.codes])
            raise TypeError(f"expected a 1-D array of {wanted}, got a {value.ndim}-D array of {value.dtype}")
        writer.enter(2)
        writer.text(code)
        writer.binary(ascontiguousarray(value))
        writer.leave()
        return 0

    def read(self, reader: Reader) -> Any:
        reader.enter_exactly(2)
        code = reader.text()
        length = reader.binary_length()
        dtype = self.dtypes.get(code)
        if dtype is None or length % dtype.itemsize:
            raise WireError(
                f"expected an array of {' or '.join(self.dtypes)}, got {length} bytes of {code[:9]!r}"
            )
        data = PyByteArray_FromStringAndSize(cython.cast(cython.p_char, reader.take(length)), length)
        reader.leave()
        return frombuffer(data, dtype)


class Packed(Shape):
    """The shape of a class with `pack()`, and a static `unpack(data)` that raises ValueError for bad data."""

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        return writer.binary(value.pack())

    def read(self, reader: Reader) -> Any:
        data = reader.binary()
        try:
            return self.kind.unpack(data)
        except ValueError as error:
            raise WireError(f"not a valid {self.kind.__name__}: {error}") from None


class Collection(Shape):
    """The shape of `tuple[T, ...]`, `list[T]`, `set[T]` or `frozenset[T]`."""

    def __init__(self, kind: type, item: Shape) -> None:
        self.kind = kind
        self.item = item

    def fits_within(self, value: Any, depth: int) -> bool:
        return self.fits(value) and all_fit(self.item, value, depth)

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        writer.enter(len(value))
        for item in value:
            self.item.write(writer, item)
        writer.leave()
        return 0

    def read(self, reader: Reader) -> Any:
        items = [self.item.read(reader) for _ in range(reader.enter())]
        reader.leave()
        return collected(self.kind, items)


class Dictionary(Shape):
    """The shape of `dict[K, V]` or `Mapping[K, V]`: `[key, value, key, value, ...]`, in order."""

    def __init__(self, kind: type, key: Shape, item: Shape) -> None:
        self.kind = kind
        self.key, self.item = key, item

    def fits_within(self, value: Any, depth: int) -> bool:
        return (
            self.fits(value) and all_fit(self.key, value, depth) and all_fit(self.item, value.values(), depth)
        )

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        writer.enter(2 * len(value))
        for key, item in value.items():
            self.key.write(writer, key)
            self.item.write(writer, item)
        writer.leave()
        return 0

    def read(self, reader: Reader) -> Any:
        count = reader.enter()
        if count % 2:
            raise WireError("a dict has a key with no value")
        pairs = [(self.key.read(reader), self.item.read(reader)) for _ in range(count // 2)]
        reader.leave()
        return collected(dict, pairs)


def all_fit(shape: Shape, items: Any, depth: int) -> bool:
    if depth > NESTING:  # the value may contain itself
        raise ValueError(f"values are nested more than {NESTING} deep")
    for item in items:  # noqa: SIM110
        if not shape.fits_within(item, depth + 1):
            return False
    return True


def collected(kind: Any, items: list[Any]) -> Any:
    try:
        collection = kind(items)
    except TypeError as error:
        raise WireError(f"not a valid {kind.__name__}: {error}") from None
    if len(collection) < len(items):
        raise WireError(f"a {kind.__name__} has a key twice")
    return collection


class FixedTuple(Shape):
    """The shape of a tuple of fixed length, such as `tuple[A, B, C]`."""

    def __init__(self, shapes: tuple[Shape, ...]) -> None:
        self.shapes = shapes

    def fits(self, value: Any) -> bool:
        return isinstance(value, tuple) and len(value) == len(self.shapes)

    def fits_within(self, value: Any, depth: int) -> bool:
        if not self.fits(value):
            return False
        return all([all_fit(self.shapes[i], (value[i],), depth) for i in range(len(value))])  # noqa: C419

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        writer.enter(len(self.shapes))
        for i, shape in enumerate(self.shapes):
            shape.write(writer, value[i])
        writer.leave()
        return 0

    def read(self, reader: Reader) -> Any:
        reader.enter_exactly(len(self.shapes))
        items = []
        for shape in self.shapes:
            items.append(shape.read(reader))
        reader.leave()
        return tuple(items)


class Record(Shape):
    """The shape of a message, actor, dataclass or named tuple: the array of its constructor's arguments."""

    names: tuple[str, ...]
    shapes: tuple[Shape, ...]
    by_keyword: bool

    def __init__(self, kind: type) -> None:
        self.kind = kind
        self.name = type_name(kind)

    def fits(self, value: Any) -> bool:
        return type(value) is self.kind  # a subclass would arrive as something else

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        writer.enter(len(self.names))
        for i in range(len(self.names)):
            shape = self.shapes[i]
            try:
                shape.write(writer, getattr(value, self.names[i]))
            except (TypeError, ValueError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                raise kind(f"{self.kind.__name__}.{self.names[i]}: {error}") from None
        writer.leave()
        return 0

    def read(self, reader: Reader) -> Any:
        values: list[Any] = []
        try:
            reader.enter_exactly(len(self.shapes))
            for shape in self.shapes:
                values.append(shape.read(reader))
            reader.leave()
            if self.by_keyword:
                return self.kind(**dict(zip(self.names, values, strict=True)))
            return self.kind(*values)
        except ValueError as error:
            field = f".{self.names[len(values)]}" if len(values) < len(self.names) else ""
            raise WireError(f"{self.kind.__name__}{field}: {error}") from None


class TaggedUnion(Shape):
    """The shape of a union: nil for None, else `[which, value]`, or only the value if it has one type."""

    def __init__(self, shapes: tuple[Shape, ...], optional: bool, by_items: bool) -> None:
        """`by_items` says that only their items tell some choices apart, as in `list[int] | list[str]`."""
        self.shapes = shapes
        self.optional, self.by_items = optional, by_items

    def fits_within(self, value: Any, depth: int) -> bool:
        for shape in self.shapes:
            if shape.fits_within(value, depth):
                return True
        return value is None and self.optional

    def write(self, writer: Writer, value: Any) -> int:
        if value is None and self.optional:
            return writer.nil()
        if len(self.shapes) == 1:
            shape = self.shapes[0]
            return shape.write(writer, value)
        for which, shape in enumerate(self.shapes):
            if shape.fits_within(value, 0) if self.by_items else shape.fits(value):
                writer.enter(2)
                writer.integer(which)
                shape.write(writer, value)
                writer.leave()
                return 0
        raise TypeError(f"a {type(value).__name__} does not match the annotation")

    def read(self, reader: Reader) -> Any:
        if self.optional and reader.nil():
            return None
        if len(self.shapes) == 1:
            shape = self.shapes[0]
            return shape.read(reader)
        reader.enter_exactly(2)
        which = reader.integer()
        if not 0 <= which < len(self.shapes):
            raise WireError(f"a union of {len(self.shapes)} types has no choice {which}")
        shape = self.shapes[which]
        value = shape.read(reader)
        reader.leave()
        return value


class ForwardReference(Shape):
    """Stands for the shape `target` at the place where a type alias refers to itself."""

    target: Shape

    def __init__(self) -> None:
        self.kind = object

    def fits(self, value: Any) -> bool:
        return self.target.fits(value)

    def fits_within(self, value: Any, depth: int) -> bool:
        return self.target.fits_within(value, depth)

    def write(self, writer: Writer, value: Any) -> int:
        return self.target.write(writer, value)

    def read(self, reader: Reader) -> Any:
        return self.target.read(reader)


class ActorAddress(Shape):
    """The shape of an address: `[host, number, name, role]`. The reader's registry must know the role."""

    def __init__(self) -> None:
        self.kind = Address
        self.role_names: dict[type, str] = {}

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        role = self.role_names.get(value.role)
        if role is None:
            role = self.role_names[value.role] = type_name(value.role)
        writer.enter(4)
        writer.integer(value.host)
        writer.integer(value.number)
        writer.text(value.name)
        writer.text(role)
        writer.leave()
        return 0

    def read(self, reader: Reader) -> Any:
        reader.enter_exactly(4)
        first = reader.position
        host, number = reader.integer(), reader.integer()
        texts = reader.position
        reader.take(reader.text_length())
        reader.take(reader.text_length())
        key = PyBytes_FromStringAndSize(cython.cast(cython.p_char, first), reader.position - first)
        address = reader.addresses.get(key)
        if address is None:
            if not 0 <= host <= 0xFFFF or number < 1:
                raise WireError(f"no actor has number {number} on host {host}")
            if len(reader.addresses) >= CACHED_ADDRESSES:
                reader.addresses.clear()
            reader.position = texts
            name = reader.text()
            address = reader.addresses[key] = Address(
                host, number, name, reader.registry.actor(reader.text())
            )
        reader.leave()
        return address


class SharedValue(Shape):
    """The shape of `Shared[T]`: only a key. The value is sent first in its own frame, once to each host."""

    def __init__(self, content: Shape) -> None:
        self.kind = Shared
        self.content = content

    def write(self, writer: Writer, value: Any) -> int:
        self.check(value)
        key = writer.shares.key_of(value, self.content)
        writer.mentioned.append(key)
        return writer.integer(key)

    def read(self, reader: Reader) -> Any:
        shares, key = reader.shares, reader.integer()
        if key in shares.unread:
            value = self.content.decode(Reader(shares, reader.registry), shares.unread.pop(key))
            shares.keep(key, Shared(value), self.content)
        return shares.value_of(key, self.content)
