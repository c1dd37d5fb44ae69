"""Makes a pandas DataFrame whose index is the one that the problem's rows or columns came with."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from asynplex.solver_core.inputs.labels import Labels, label_to_name
from asynplex.solver_core.names import Names


def as_frame(fields: Mapping[str, Any], noun: str, names: Names, labels: Labels | None) -> Any:
    """Make a DataFrame.

    Its index is the labels, if every row or column has one and no other names were given, or else the names.
    """
    try:
        pandas = import_module("pandas")
    except ModuleNotFoundError:
        raise ModuleNotFoundError("a frame needs pandas: pip install pandas", name="pandas") from None
    if labels is not None and not labels.items and names.given is None:
        index = pandas.RangeIndex(names.count)
    elif labels is None or not labels_match(labels, names):
        index = pandas.Index(names.strings, name=noun)
    else:
        index = pandas.Index(list(labels.items)) if labels.index is None else labels.index.copy()
    return pandas.DataFrame(dict(fields), index, copy=True)


def labels_match(labels: Labels, names: Names) -> bool:
    if len(labels.items) != names.count or None in labels.items:
        return False
    return names.given is None or tuple(map(label_to_name, labels.items)) == names.strings
