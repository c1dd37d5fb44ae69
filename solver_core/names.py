"""The names of a problem's rows or columns, which are made into strings only when they are first used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.errors import InputError

Namer = Callable[[int], str]  # gives the name of the row or column at an index

MAX_DIGITS = 10  # of a 32-bit index
TEXT_CHUNK = 2**18


@dataclass(eq=False)
class Names:
    """An immutable sequence of `count` distinct names.

    `given` holds them in one of four forms: a tuple of strings; a reader's text, or its ASCII codes, with one
    name on each line; an `Extension` of other names; or None for `prefix`0, `prefix`1 and so on.
    """

    prefix: str
    count: int
    given: tuple[str, ...] | str | NDArray[np.uint8] | Extension | None = None

    @cached_property
    def strings(self) -> tuple[str, ...]:
        return self.given if isinstance(self.given, tuple) else tuple(self.each())

    def each(self) -> Iterator[str]:
        """Iterate over the names, making each string only when it is reached."""
        if self.given is None:
            return (f"{self.prefix}{i}" for i in range(self.count))
        if isinstance(self.given, tuple):
            return iter(self.given)
        if isinstance(self.given, Extension):
            return chain(self.given.first.strings, self.own_indices)
        return chain.from_iterable(lines_of(self.given))

    @cached_property
    def own_indices(self) -> dict[str, int]:
        """The index of each name. An extension leaves out the names of its `first`."""
        if not isinstance(self.given, Extension):
            return dict(zip(self.strings, range(self.count), strict=True))
        first, indices = self.given.first, self.given.later.copy()
        for i in range(first.count + len(indices), self.count):
            name = with_free_suffix(
                f"{self.prefix}{i}", i, lambda name: name in indices or first.index_of(name) is not None
            )
            indices[name] = i
        return indices

    def index_of(self, name: str) -> int | None:
        """The index of `name`, if it is one of these."""
        if self.given is None:
            digits = name.removeprefix(self.prefix)
            if not digits.isdecimal() or len(digits) > MAX_DIGITS:
                return None
            return i if (i := int(digits)) < self.count and name == f"{self.prefix}{i}" else None
        if isinstance(self.given, Extension) and (found := self.given.first.index_of(name)) is not None:
            return found
        return self.own_indices.get(name)

    def extended(self, label: str, names: Iterable[str] | None, count: int) -> Names:
        """These names and `count` more, which are made up if `names` is None. The old ones are not copied."""
        total, given = self.count + count, self.given
        if names is None:
            shared = given if given is None or isinstance(given, Extension) else Extension(self, {})
            return Names(self.prefix, total, shared)
        first, later = (given.first, self.own_indices.copy()) if isinstance(given, Extension) else (self, {})
        for position, name in enumerate(as_names(label, names, self.prefix, count).strings, self.count):
            if self.index_of(name) is not None:
                raise InputError(f"{label} would give the problem {name!r} 2 times; names must be distinct")
            later[name] = position
        return Names(self.prefix, total, Extension(first, later))

    def __reduce__(self) -> tuple[type[Names], tuple[object, ...]]:
        given = self.strings if isinstance(self.given, Extension) else self.given
        return Names, (self.prefix, self.count, given)


@dataclass(eq=False, slots=True)
class Extension:
    """Names that extend `first`: those of `later`, at their indices, and then default names for the rest."""

    first: Names
    later: dict[str, int]


def lines_of(text: str | NDArray[np.uint8]) -> Iterator[list[str]]:
    """Yield the lines in lists of a few thousand. Every line of `text` must end in a newline."""
    unfinished = ""
    for start in range(0, len(text), TEXT_CHUNK):
        piece = text[start : start + TEXT_CHUNK]
        lines = (piece if isinstance(piece, str) else piece.tobytes().decode()).split("\n")
        lines[0] = unfinished + lines[0]
        unfinished = lines.pop()
        yield lines


def with_free_suffix(name: str, suffix: int, is_taken: Callable[[str], bool]) -> str:
    """`name`, or if it is taken, `name` with the first free suffix from this one on."""
    candidate = name
    while is_taken(candidate):
        candidate = f"{name}_{suffix}"
        suffix += 1
    return candidate


def unused(name: str, taken: set[str]) -> str:
    """Add `name` to `taken` and return it, with a numeric suffix if it was there already."""
    if name in taken:
        name = with_free_suffix(name, len(taken), taken.__contains__)
    taken.add(name)
    return name


def checked_names(label: str, names: Iterable[str], prefix: str) -> Names:
    """Check that the argument called `label` is a sequence of distinct strings."""
    if isinstance(names, str | bytes | set | frozenset) or not isinstance(names, Iterable):
        raise InputError(f"{label} must be a sequence of strings, not a {type(names).__name__}")
    strings = tuple(names)
    for i, name in enumerate(strings):
        if not isinstance(name, str):
            raise InputError(f"{label}[{i}] is {name!r}, not a string")
    if len(set(strings)) < len(strings):
        repeated, times = Counter(strings).most_common(1)[0]
        raise InputError(f"{label} has {str(repeated)!r} {times} times; names must be distinct")
    return Names(prefix, len(strings), tuple(map(str, strings)))


def as_names(label: str, names: Iterable[str] | Names | None, prefix: str, count: int) -> Names:
    """Check that the argument called `label` gives `count` names. None gives the default names."""
    if names is None or (isinstance(names, Names) and names.given is None):
        return Names(prefix, count)
    if not isinstance(names, Names):
        names = checked_names(label, names, prefix)
    if names.count != count:
        raise InputError(f"{label} has {names.count} names, where {count} are needed")
    return names
