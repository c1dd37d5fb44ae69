"""Arguments that pick rows, columns or entries by their keys. A key is a name, a label or an index."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs import compressed
from asynplex.solver_core.inputs.arguments import as_scalar
from asynplex.solver_core.inputs.compressed import CscMatrix
from asynplex.solver_core.inputs.labels import AxisAligner, Labels, is_labelled
from asynplex.solver_core.inputs.scans import INFINITE
from asynplex.solver_core.names import Mask, Names

BOOL = np.dtype(bool)


class KeyIndex(NamedTuple):
    """Finds a problem's rows, or its columns, by their keys. `argument` is always for messages."""

    noun: str
    names: Names
    labels: Labels | None

    def position(self, argument: str, key: object) -> int:
        """An integer is always an index, and any other key a name or a label."""
        noun, names, labels = self
        if type(key) is int or (isinstance(key, Integral) and not isinstance(key, bool)):
            if -names.count <= int(key) < names.count:
                return int(key) % names.count
            raise InputError(
                f"{argument} has the index {key}, but the problem has only {names.count} {noun}s"
            )
        named = names.index_of(key) if isinstance(key, str) else None
        labelled = None if labels is None else labels.find(key)
        if named is not None and labelled in (None, named):
            return named
        if labelled is not None and named is None:
            return labelled
        if named is None:
            raise InputError(f"{argument} has the key {key!r}, which is neither a {noun}'s name nor an index")
        raise InputError(
            f"{argument} has the key {key!r}, which names {noun} {named} but labels {noun} {labelled}"
        )

    def positions(self, argument: str, keys: Iterable[object]) -> list[int]:
        """The position of each key. No two may stand for the same one."""
        found: dict[int, object] = {}
        for key in keys:
            if (position := self.position(argument, key)) in found:
                raise InputError(f"{argument} gives one entry twice, as {found[position]!r} and as {key!r}")
            found[position] = key
        return list(found)

    def all_but(self, argument: str, keys: Any) -> Mask:
        """A mask of those that `keys` does not pick. It may also pick them with a True or False for each."""
        count = self.names.count
        if type(keys) is not np.ndarray or not keys.ndim:
            keys = self.as_list_or_mask(argument, keys)
        if type(keys) is np.ndarray and keys.dtype is BOOL:
            if keys.shape != (count,):
                raise InputError(
                    f"{argument} has True and False in the shape {keys.shape}, "
                    f"but the problem has {count} {self.noun}s"
                )
            return ~keys
        kept = np.empty(count, BOOL)
        kept.fill(True)
        for key in keys.tolist() if type(keys) is np.ndarray else keys:
            kept[self.position(argument, key)] = False
        return kept

    def as_list_or_mask(self, argument: str, keys: Any) -> list[object] | Mask:
        if isinstance(keys, str | bytes) or not isinstance(keys, Iterable) or getattr(keys, "ndim", 1) != 1:
            raise InputError(f"{argument} must be a list of names or indices, not {keys!r:.80}")
        if is_labelled(series := keys) and getattr(series, "dtype", None) == BOOL:
            aligner = AxisAligner(self.noun, self.labels, self.names)
            keys = aligner.vector(argument, series)
            if aligner.warnings:  # going by position could remove the wrong ones
                raise InputError(f"the labels of {argument} do not match the {self.noun}s")
        listed = list(keys)
        is_mask = listed and all(isinstance(key, bool | np.bool_) for key in listed)
        return np.array(listed, BOOL) if is_mask else listed


def is_mapping(value: object) -> bool:
    """SciPy's DOK matrices are dictionaries too, but are taken as matrices."""
    kind = type(value)
    return kind is dict or (
        kind is not np.ndarray and isinstance(value, Mapping) and not hasattr(value, "tocsc")
    )


def has_mappings(A: object) -> bool:
    """Whether new rows or columns are given as one mapping, or as a list of them."""
    return any(map(is_mapping, A)) if isinstance(A, list | tuple) else is_mapping(A)


def as_entry(argument: str, key: object, value: Any) -> float:
    if type(value) is float and -INFINITE < value < INFINITE:
        return value
    return as_scalar(f"{argument}[{key!r}]", value)


def from_mappings(A: Any, index: KeyIndex) -> CscMatrix:
    """A matrix with a column for each mapping in `A`, whose keys `index` finds."""
    mappings: Sequence[Any] = [A] if is_mapping(A) else A
    start, positions, values = [0], [], []
    for k, mapping in enumerate(mappings):
        argument = f"A[{k}]" if mappings is A else "A"
        if not is_mapping(mapping):
            raise InputError(f"{argument} must be a mapping like the others, not {mapping!r:.80}")
        positions += index.positions(argument, mapping)
        values += [as_entry(argument, key, value) for key, value in mapping.items()]
        start.append(len(positions))
    arrays = np.array(start, np.int32), np.array(positions, np.int32), np.array(values, np.float64)
    return compressed.from_columns(index.names.count, len(mappings), *arrays)


def entries_by_position(
    A: Mapping[Any, Any], rows: KeyIndex, columns: KeyIndex
) -> dict[tuple[int, int], float]:
    """From values by the keys of their row and column, to values by column index and then row index."""
    entries: dict[tuple[int, int], float] = {}
    keys: dict[tuple[int, int], object] = {}
    for key, value in A.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"A has the key {key!r}, where a pair (row, column) is needed")
        position = columns.position("A", key[1]), rows.position("A", key[0])
        if position in keys:
            raise InputError(f"A gives one entry twice, as {keys[position]!r} and as {key!r}")
        keys[position], entries[position] = key, as_entry("A", key, value)
    return entries
