"""Checks the arguments that are given to `Problem` or its methods, and sets a problem's attributes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple
from warnings import warn

import numpy as np

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs.arguments import Keys, as_bounds, as_costs, as_flag, as_floats, as_scalar
from asynplex.solver_core.inputs.coefficients import ConstraintMatrix, as_matrix
from asynplex.solver_core.inputs.keys import KeyIndex, entries_by_position, is_mapping
from asynplex.solver_core.inputs.labels import (
    AxisAligner,
    align_matrix,
    any_labelled,
    is_labelled,
    joined,
)
from asynplex.solver_core.inputs.scans import INFINITE, read_only, selected
from asynplex.solver_core.names import Names, as_names, checked_names
from asynplex.solver_core.numerics.arrays import FloatArray

Fields = dict[str, Any]


class Axis(NamedTuple):
    """The names of the arguments and attributes that belong to the rows, or to the columns."""

    noun: str
    prefix: str  # of default names
    size: str  # the attribute of `ConstraintMatrix`
    vectors: tuple[str, ...]
    argument: str  # that gives the names
    names: str  # this and the next are the problem's attributes
    labels: str


ROWS = Axis("row", "R", "rows", ("row_lower", "row_upper"), "row_names", "_row_names", "_row_labels")
COLUMNS = Axis(
    "column", "C", "columns", ("c", "col_lower", "col_upper"), "col_names", "_col_names", "_col_labels"
)
AXES = (ROWS, COLUMNS)
AXIS_OF = {name: axis for axis in AXES for name in axis.vectors}
NUMBERS = (float, int, np.float64)


def set_fields(fields: Fields, arguments: dict[str, Any]) -> None:
    """Check `arguments` and set them in `fields`, which are empty or a copy of another problem's."""
    entries = arguments.pop("A") if "A" in arguments and fields and is_mapping(arguments["A"]) else None
    if any_labelled(arguments.values(), arguments.get("A")):
        align(fields, arguments)
    else:
        if "A" in arguments:
            set_matrix(fields, arguments)
        if "row_names" in arguments:
            set_names(fields, ROWS, arguments["row_names"])
        if "col_names" in arguments:
            set_names(fields, COLUMNS, arguments["col_names"])
    if entries is not None:
        changes = entries_by_position(entries, key_index(fields, ROWS), key_index(fields, COLUMNS))
        fields["_matrix"] = fields["_matrix"].with_entries(changes)
    for name, value in arguments.items():
        if name in AXIS_OF:
            fields[name] = as_field(fields, name, value)
        elif name == "maximize":
            fields[name] = as_flag(name, value)
        elif name == "offset":
            fields[name] = as_scalar(name, value)


def align(fields: Fields, arguments: dict[str, Any]) -> None:
    """Set the matrix and the names, and reorder each pandas vector among `arguments` to match them."""
    aligners = aligners_for(fields)
    if "A" in arguments:
        arguments["A"] = align_matrix(arguments["A"], *aligners)
        set_matrix(fields, arguments)
    for axis, aligner in zip(AXES, aligners, strict=True):
        aligner.resize(getattr(fields["_matrix"], axis.size))
        if axis.argument in arguments:
            has_frame = is_labelled(arguments.get("A"))
            set_names(fields, axis, aligner.names_from(axis.argument, arguments[axis.argument], has_frame))
            aligner.rename(axis.argument, fields[axis.names])
        arguments |= {
            name: aligner.vector(name, arguments[name]) for name in axis.vectors if name in arguments
        }
        fields[axis.labels] = aligner.labels
    issue_warnings(aligners, 4)


def align_added(fields: Fields, axis: Axis, A: Any, names: Any, **vectors: Any) -> tuple[Any, ...]:
    """Align new rows or columns. Returns the extended problem's labels, and then each aligned argument."""
    aligners = aligners_for(fields)
    added = aligners[AXES.index(axis)] = AxisAligner(f"new {axis.noun}")
    A = align_matrix(A, *aligners)
    if names is not None:
        given = checked_names("names", added.names_from("names", names, is_labelled(A)), axis.prefix)
        added.rename("names", given)
        names = given.strings
    aligned = [added.vector(name, value) for name, value in vectors.items()]
    labels = {each.labels: aligner.labels for each, aligner in zip(AXES, aligners, strict=True)}
    labels[axis.labels] = joined(fields.get(axis.labels), fields[axis.names].count, added.labels)
    issue_warnings(aligners, 3)
    return labels, A, names, *aligned


def aligners_for(fields: Fields) -> list[AxisAligner]:
    return [AxisAligner(axis.noun, fields.get(axis.labels), fields.get(axis.names)) for axis in AXES]


def issue_warnings(aligners: list[AxisAligner], depth: int) -> None:
    """Issue the aligners' warnings at the line that is `depth` calls above this one."""
    for aligner in aligners:
        for message in aligner.warnings:
            warn(message, stacklevel=depth + 1)


def set_matrix(fields: Fields, arguments: dict[str, Any]) -> None:
    """Set the matrix.

    If its shape changes, the old vectors and names join `arguments` to be checked again.
    """
    c = arguments["c"] if "c" in arguments else fields["c"]
    c = fields.get("c", c) if isinstance(c, Mapping) else c
    old = fields.get("_matrix")
    new = fields["_matrix"] = ConstraintMatrix(as_matrix("A", arguments["A"], (0, as_floats("c", c).size)))
    for axis in AXES:
        if old is not None and getattr(old, axis.size) != getattr(new, axis.size):
            fields[axis.labels] = None
            arguments.setdefault(axis.argument, fields[axis.names])
            for name in axis.vectors:
                arguments.setdefault(name, fields[name])


def set_names(fields: Fields, axis: Axis, names: Any) -> None:
    old: Names | None = fields.get(axis.names)
    new = as_names(axis.argument, names, axis.prefix, getattr(fields["_matrix"], axis.size))
    fields[axis.names] = old.renamed(new) if old is not None and old.count == new.count else new


def as_field(fields: Fields, name: str, value: Any) -> FloatArray:
    axis = AXIS_OF[name]
    old: FloatArray | None = fields.get(name)
    names: Names = fields[axis.names]
    if old is None or not (value is old or is_mapping(value)):
        return as_vector(name, value, names.count)
    if len(old) != names.count:
        as_vector(name, old, names.count)  # raises the error about its length
    return old if value is old or not value else edited(name, old, value, key_index(fields, axis))


def edited(name: str, old: FloatArray, entries: Any, index: KeyIndex) -> FloatArray:
    vector = old.copy()
    for position, (key, number) in zip(index.positions(name, entries), entries.items(), strict=True):
        if type(number) not in NUMBERS or not -INFINITE < number < INFINITE:
            if (number := as_floats(f"{name}[{key!r}]", number)).ndim:
                raise InputError(f"{name}[{key!r}] must be a single number, but has shape {number.shape}")
            number = as_vector(name, number, 1, [key])[0]
        vector[position] = number
    return read_only(vector)


def as_vector(name: str, value: Any, length: int, keys: Keys = None) -> FloatArray:
    if name == "c":
        return as_costs(name, value, length, keys)
    return as_bounds(name, value, length, AXIS_OF[name].noun, np.inf if "upper" in name else -np.inf, keys)


def key_index(fields: Fields, axis: Axis) -> KeyIndex:
    return KeyIndex(axis.noun, fields[axis.names], fields.get(axis.labels))


def remove(fields: Fields, axis: Axis, keys: Any) -> None:
    """Take the rows or columns that `keys` picks out of `fields`, which are a copy of a problem's."""
    index = key_index(fields, axis)
    kept = index.all_but("keys", keys)
    if 0 not in kept.tobytes():
        return
    matrix: ConstraintMatrix = fields["_matrix"]
    fields["_matrix"] = matrix.keeping_rows(kept) if axis is ROWS else matrix.keeping_columns(kept)
    fields[axis.names] = index.names.keeping(kept)
    for name in axis.vectors:
        fields[name] = selected(fields[name], kept)
    if index.labels is not None:
        fields[axis.labels] = index.labels.keeping(kept)
