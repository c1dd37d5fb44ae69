"""Reorders pandas Series and DataFrames by their labels, without importing pandas.

The first labelled argument gives the rows or the columns their labels, and the problem remembers them. Later
arguments are matched to those labels, or else to the names.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from numbers import Integral, Real
from typing import Any

from asynplex.solver_core.names import Mask, Names

Items = tuple[Hashable, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Labels:
    """The pandas labels of the first `len(items)` rows or columns, with None for one that has no label.

    An empty `items` stands for pandas's default labels: 0, 1 and so on.
    """

    items: Items = ()
    index: Any = None  # the pandas index that they came from, with its types and levels. It is not pickled

    @cached_property
    def indices(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.items) if label is not None}

    def index_of(self, label: Hashable) -> int | None:
        if self.items:
            return self.indices.get(label)
        return label if isinstance(label, int) else None

    def find(self, key: object) -> int | None:
        """The index of the one row or column that has this label, or None. A number is never a label here."""
        label = to_builtin(key)
        if isinstance(key, Real) or (len(self.indices) < len(self.items) and self.items.count(label) > 1):
            return None
        return self.indices.get(label)

    def keeping(self, kept: Mask) -> Labels | None:
        """The labels that `kept` marks. As in pandas, default labels stay with their rows or columns."""
        items = tuple(compress(self.items or range(len(kept)), kept.tolist()))
        index = None if self.index is None else self.index[kept[: len(self.items)]]
        return Labels(items, index) if items else None

    def __reduce__(self) -> tuple[type[Labels], tuple[Items]]:
        return Labels, (self.items,)


def labels_of(value: Any, axis: int) -> Items:
    return tuple(map(to_builtin, value.axes[axis].tolist()))


def is_label_index(names: Any) -> bool:
    """Whether this is a pandas index whose labels are not all strings."""
    return hasattr(names, "nlevels") and not all(isinstance(label, str) for label in names)


def label_to_name(label: Hashable) -> str:
    """The name for a label. That of `("wind", 3)` is "wind,3"."""
    return ",".join(map(label_to_name, label)) if isinstance(label, tuple) else str(label)


def to_builtin(label: object) -> Hashable:
    """Convert a label to built-in types, so that a pickled problem opens without pandas."""
    if type(label) in (str, int):
        return label
    if isinstance(label, tuple):
        return tuple(map(to_builtin, label))
    if isinstance(label, Integral) or (isinstance(label, float) and label.is_integer()):
        return int(label)
    return str(label)


def joined(first: Labels | None, count: int, second: Labels | None) -> Labels | None:
    """The labels of `count` rows or columns, followed by those of the ones that are added."""
    if second is None or not second.items:
        return first
    items = () if first is None else first.items or tuple(range(count))
    index = second.index if count == 0 else None
    if first is not None and first.index is not None and second.index is not None and len(items) == count:
        index = first.index.append(second.index)
    return Labels(items + (None,) * (count - len(items)) + second.items, index)


def is_labelled(value: object) -> bool:
    return hasattr(value, "iloc")


def any_labelled(values: Iterable[object], matrix: object) -> bool:
    for value in values:
        if hasattr(value, "nunique"):  # a Series, a DataFrame or an index
            return True
    return isinstance(matrix, (list, tuple)) and any(map(is_labelled, matrix))


class AxisAligner:
    """Aligns one call's arguments with the rows, or with the columns, and collects `warnings` about them."""

    def __init__(self, noun: str, labels: Labels | None = None, names: Names | None = None) -> None:
        self.noun, self.labels, self.names = noun, labels, names
        self.warnings: list[str] = []
        self.renamed = False  # whether the names came in this call, and so need not resemble any labels
        self.matrix_was_reordered = False

    def frame(self, frame: Any, axis: int) -> Any:
        """Reorder a DataFrame along one axis. If its labels are new to the problem, they replace the old."""
        given = labels_of(frame, axis)
        self.resize(len(given))
        if (order := self.order("A", given, frame.axes[axis])) is None:
            return frame
        self.matrix_was_reordered = True
        return frame.take(order, axis=axis)

    def vector(self, argument: str, value: Any) -> Any:
        """Reorder a Series, or a DataFrame of one row or column. Anything else is returned as it is."""
        if not is_labelled(value):
            if self.matrix_was_reordered and not isinstance(value, Mapping | Real | Names | None):
                self.warnings.append(
                    f"A was put in the order of the problem's {self.noun}s. {argument} has no labels, "
                    "so it is taken in that order too"
                )
            return value
        axis = int(value.ndim == 2 and value.shape[0] == 1 != value.shape[1])
        given = labels_of(value, axis)
        if not self.fits(given):  # the check of its length reports that
            return value
        order = self.order(argument, given, value.axes[axis])
        return value if order is None else value.take(order, axis=axis)

    def names_from(self, argument: str, names: Any, keep_labels: bool) -> Any:
        """Turn a pandas index into names. Its labels replace ours, unless we have some and `keep_labels`."""
        if not is_label_index(names):
            return self.vector(argument, names)
        given = tuple(map(to_builtin, names.tolist()))
        items = () if self.labels is None else self.labels.items
        if items != given and set(items) == set(given):
            self.warn_of_order(argument)
        if not (items and keep_labels):
            self.labels = Labels(given, names)
        return list(map(label_to_name, given))

    def warn_of_order(self, argument: str) -> None:
        self.warnings.append(
            f"{argument} has the {self.noun}s' labels in another order, but goes by position"
        )

    def rename(self, argument: str, names: Names) -> None:
        self.names, self.renamed = names, True
        items = () if self.labels is None or names.given is None else self.labels.items
        if items and items != names.strings and set(items) == set(names.strings):
            self.warn_of_order(argument)

    def resize(self, count: int) -> None:
        if self.names is not None and self.names.count != count:
            self.labels = self.names = None

    def fits(self, given: Items) -> bool:
        return self.names is None or self.names.count == len(given)

    def order(self, argument: str, given: Items, index: Any) -> list[int] | None:
        """The position in `given` of each of our rows or columns, or None if no reordering applies."""
        known, positions = self.labels, range(len(given))
        if known is not None and known.items == given:
            return None
        by_label = [None if known is None else known.index_of(label) for label in given]
        by_name = [self.names.index_of(x) if self.names and isinstance(x, str) else None for x in given]
        either = [name if label is None else label for label, name in zip(by_label, by_name, strict=True)]
        for indices in (by_label, by_name, either):
            source = dict(zip(indices, positions, strict=True))
            if source.keys() == set(positions):
                return None if indices == list(positions) else [source[position] for position in positions]
        if given == tuple(positions):
            self.labels = known or Labels()
            return None
        named = self.names is not None and self.names.given is not None
        if (known and known.items) or (named and (not self.renamed or set(by_name) != {None})):
            cause = f"no {self.noun} is {given[either.index(None)]!r}" if None in either else "some repeat"
            self.warnings.append(
                f"the labels of {argument} do not match the {self.noun}s ({cause}), so it goes by position"
            )
            if argument != "A":
                return None
        self.labels = Labels(given, index)
        return None


def align_matrix(A: Any, rows: AxisAligner, columns: AxisAligner) -> Any:
    """Reorder a DataFrame, or a list of rows of which any may be a Series. Anything else is left as it is."""
    if isinstance(A, list | tuple):
        return [columns.vector(f"A[{i}]", row) for i, row in enumerate(A)]
    if is_labelled(A) and A.ndim == 2:
        return columns.frame(rows.frame(A, 0), 1)
    return A
