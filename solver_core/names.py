"""The names of a problem's rows or columns, which are made into strings only when they are first used."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.errors import InputError

Namer = Callable[[int], str]  # gives the name of the row or column at an index
Mask = NDArray[np.bool_]
Numbers = NDArray[np.int64]

MAX_DIGITS = 18  # of a 64-bit number
TEXT_CHUNK = 2**18


class Numbering(NamedTuple):
    """The serial numbers of a problem's rows, or of its columns, which rise in the order of their addition.

    A row keeps its number when others are removed, so a basis can find it again. Its default name has that
    number. Pickles hold these, and so the fields must stay as they are.
    """

    original: int  # how many the problem had when it was constructed
    issued: int  # how many it has had in all
    kept: Numbers | None = None  # the numbers of those that it has now, or None if none was ever removed

    @property
    def size(self) -> int:
        return self.issued if self.kept is None else len(self.kept)

    @property
    def numbers(self) -> Numbers:
        return np.arange(self.issued, dtype=np.int64) if self.kept is None else self.kept

    def extended(self, added: int) -> Numbering:
        original, issued, kept = self
        if kept is not None:
            old, kept = kept, np.arange(issued - len(kept), issued + added, dtype=np.int64)
            kept[: len(old)] = old
        return Numbering(original, issued + added, kept)

    def position(self, number: int) -> int | None:
        if number >= self.issued or self.kept is None:
            return number if number < self.issued else None
        i = int(self.kept.searchsorted(number))
        return i if i < len(self.kept) and self.kept[i] == number else None


class Names:
    """An immutable sequence of `count` distinct names.

    `given` holds them in one of four forms: a tuple of strings; a reader's text, or its ASCII codes, with one
    name on each line; an `Extension` of other names; or None for the default names. A default name is
    `prefix` and the number from `numbering`.
    """

    def __init__(
        self,
        prefix: str,
        count: int,
        given: tuple[str, ...] | str | NDArray[np.uint8] | Extension | None = None,
        numbering: Numbering | None = None,
    ) -> None:
        self.prefix, self.count, self.given = prefix, count, given
        if numbering is not None:
            self.numbering = numbering

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.count, self.count)

    @cached_property
    def strings(self) -> tuple[str, ...]:
        return self.given if isinstance(self.given, tuple) else tuple(self.each())

    def each(self) -> Iterator[str]:
        """Iterate over the names, making each string only when it is reached."""
        if self.given is None:
            return (f"{self.prefix}{number}" for number in self.numbers_from(0))
        if isinstance(self.given, tuple):
            return iter(self.given)
        if isinstance(self.given, Extension):
            return chain(self.given.first.strings, self.own_indices)
        return chain.from_iterable(lines_of(self.given))

    def numbers_from(self, first: int) -> Iterable[int]:
        kept = self.numbering.kept
        return range(first, self.count) if kept is None else kept[first:].tolist()

    @cached_property
    def own_indices(self) -> dict[str, int]:
        """The index of each name. An extension leaves out the names of its `first`."""
        if not isinstance(self.given, Extension):
            return dict(zip(self.strings, range(self.count), strict=True))
        first, indices = self.given.first, self.given.later.copy()
        named = first.count + len(indices)
        for i, number in enumerate(self.numbers_from(named), named):
            name = with_free_suffix(
                f"{self.prefix}{number}",
                number,
                lambda name: name in indices or first.index_of(name) is not None,
            )
            indices[name] = i
        return indices

    def index_of(self, name: str) -> int | None:
        """The index of `name`, if it is one of these."""
        if self.given is None:
            return None if (number := self.number_in(name)) is None else self.numbering.position(number)
        if isinstance(self.given, Extension) and (found := self.given.first.index_of(name)) is not None:
            return found
        return self.own_indices.get(name)

    def matching(self, pattern: str) -> list[int]:
        """The indices of the names that match a pattern, in which `*` stands for any text."""
        if "*" not in pattern:
            return [] if (i := self.index_of(pattern)) is None else [i]
        from fnmatch import translate

        # To fnmatch, the brackets of x[1] would be a class of characters.
        matches = re.compile(translate(pattern.replace("[", "[[]").replace("?", "[?]"))).match
        return [i for i, name in enumerate(self.strings) if matches(name)]

    def number_in(self, name: str) -> int | None:
        """The number in `name`, if it is a default name that has been issued."""
        digits = name.removeprefix(self.prefix)
        if not digits.isdecimal() or len(digits) > MAX_DIGITS:
            return None
        number = int(digits)
        return number if number < self.numbering.issued and name == f"{self.prefix}{number}" else None

    def extended(self, label: str, names: Iterable[str] | None, count: int) -> Names:
        """These names and `count` more, which are made up if `names` is None. The old ones are not copied."""
        total, given, numbering = self.count + count, self.given, self.numbering.extended(count)
        if names is None:
            shared = given if given is None or isinstance(given, Extension) else Extension(self, {})
            return Names(self.prefix, total, shared, numbering)
        first, later = (given.first, self.own_indices.copy()) if isinstance(given, Extension) else (self, {})
        for position, name in enumerate(as_names(label, names, self.prefix, count).strings, self.count):
            if self.index_of(name) is not None:
                raise InputError(f"{label} would give the problem {name!r} 2 times; names must be distinct")
            later[name] = position
        return Names(self.prefix, total, Extension(first, later), numbering)

    def keeping(self, kept: Mask) -> Names:
        """The names that `kept` marks, each with its number."""
        old = self.numbering
        numbers = old.numbers[kept]
        given = None if self.given is None else tuple(compress(self.strings, kept.tolist()))
        return Names(self.prefix, len(numbers), given, Numbering(old.original, old.issued, numbers))

    def renamed(self, new: Names) -> Names:
        """The strings of `new` with these numbers, so that a basis still finds its rows or columns."""
        is_plain = new.given is None and new.numbering.kept is None and self.numbering.kept is None
        is_numbered = new.given is None or isinstance(new.given, Extension)
        given = new.strings if is_numbered and not is_plain else new.given
        return Names(new.prefix, new.count, given, self.numbering)

    def __reduce__(self) -> tuple[type[Names], tuple[object, ...]]:
        given = self.strings if isinstance(self.given, Extension) else self.given
        return Names, (self.prefix, self.count, given, self.numbering)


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
    if names is None or (isinstance(names, Names) and names.given is None and names.count != count):
        return Names(prefix, count)
    if not isinstance(names, Names):
        names = checked_names(label, names, prefix)
    if names.count != count:
        raise InputError(f"{label} has {names.count} names, where {count} are needed")
    return names
