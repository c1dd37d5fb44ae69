"""The names of a problem's rows or columns, which cost nothing until somebody looks at them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.errors import InputError


@dataclass(frozen=True, eq=False)
class Names:
    """`count` distinct strings.

    `given` is a tuple of them, or a reader's text or ASCII codes with one on each line, or None for
    `prefix`0, `prefix`1 and so on.
    """

    prefix: str
    count: int
    given: tuple[str, ...] | str | NDArray[np.uint8] | None = None

    @cached_property
    def strings(self) -> tuple[str, ...]:
        if self.given is None:
            return tuple(f"{self.prefix}{i}" for i in range(self.count))
        if isinstance(self.given, tuple):
            return self.given
        text = self.given if isinstance(self.given, str) else self.given.tobytes().decode()
        return tuple(text.split("\n")[: self.count])

    def extended(self, label: str, names: Iterable[str] | None, count: int) -> Names:
        """These names and `count` more, which are made up if `names` is None."""
        total = self.count + count
        if names is None and self.given is None:
            return Names(self.prefix, total)
        if names is None:
            taken = set(self.strings)
            names = [unused(f"{self.prefix}{i}", taken) for i in range(self.count, total)]
        added = as_names(label, names, self.prefix, count)
        return as_names(label, self.strings + added.strings, self.prefix, total)


def unused(name: str, taken: set[str]) -> str:
    """Add `name` to `taken` and return it, with a numeric suffix if it was there already."""
    candidate, suffix = name, len(taken)
    while candidate in taken:
        candidate = f"{name}_{suffix}"
        suffix += 1
    taken.add(candidate)
    return candidate


def as_names(label: str, names: Iterable[str] | Names | None, prefix: str, count: int) -> Names:
    """Check the argument called `label`."""
    if names is None or (isinstance(names, Names) and names.given is None):
        return Names(prefix, count)
    if not isinstance(names, Names):
        if isinstance(names, str | bytes | set | frozenset) or not isinstance(names, Iterable):
            raise InputError(f"{label} must be a sequence of strings, not a {type(names).__name__}")
        strings = tuple(names)
        for i, name in enumerate(strings):
            if not isinstance(name, str):
                raise InputError(f"{label}[{i}] is {name!r}, not a string")
        if len(set(strings)) < len(strings):
            repeated, times = Counter(strings).most_common(1)[0]
            raise InputError(f"{label} has {str(repeated)!r} {times} times; names must be distinct")
        names = Names(prefix, len(strings), tuple(map(str, strings)))
    if names.count != count:
        raise InputError(f"{label} has {names.count} names, where {count} are needed")
    return names
