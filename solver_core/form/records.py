"""Quick versions of a frozen dataclass and of a cached property, for what every solve builds.

A small re-solve makes a dozen records and fills half a dozen caches. The standard versions would add a tenth
to its time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, eq_default=False)
def record(kind: type[T]) -> type[T]:
    """Make a dataclass whose fields never change. Only the type checker enforces that."""
    has_caches = any(isinstance(member, cached) for member in vars(kind).values())
    return dataclass(eq=False, repr=False, slots=not has_caches)(kind)


def from_fields(kind: type[T], fields: dict[str, Any]) -> T:
    """An instance of a frozen dataclass that keeps `fields`, which must be complete, as its attributes.

    The class's own constructor would call `object.__setattr__` for each field.
    """
    instance = object.__new__(kind)
    object.__setattr__(instance, "__dict__", fields)
    return instance


class cached(Generic[T]):
    """Like `functools.cached_property`, without the lock that Python 3.11 takes."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            raise AttributeError(f"only an instance has a {self.name}")
        value = self.compute(instance)
        setattr(instance, self.name, value)
        return value
