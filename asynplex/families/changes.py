"""The changes that a round makes to the members of a family, in the forms that a caller may give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import repeat
from numbers import Integral
from typing import Any

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import Problem

Change = Mapping[str, Any] | Callable[[Problem], Problem] | Problem | None
Changes = Mapping[str, Any] | Callable[[Problem], Problem] | Iterable[Change] | None

FORMS = "a dict of replace's arguments, a function of the problem"


def each_change(changes: Any, count: int) -> Sequence[object]:
    """The unchecked change of each of `count` members."""
    if changes is None or isinstance(changes, Mapping) or callable(changes):
        return [changes] * count
    if isinstance(changes, str) or not isinstance(changes, Iterable):
        raise InputError(f"changes must be {FORMS}, or a list with one for each member, not {changes!r:.80}")
    if len(each := list(changes)) != count:
        raise InputError(f"changes has {len(each)} items, but there are {count} members to solve")
    return each


def changed(problem: Problem, change: object) -> Problem:
    if change is None:
        return problem
    if isinstance(change, Problem):
        return change
    if isinstance(change, dict | Mapping):
        if not all(map(isinstance, change, repeat(str))):
            raise InputError(f"the keys of a change are replace's arguments, but it has {list(change)!r:.80}")
        return problem.replace(**change)
    if not callable(change):
        raise InputError(f"a change must be {FORMS}, a Problem or None, not {change!r:.80}")
    if not isinstance(result := change(problem), Problem):
        raise InputError(f"a change that is a function must return a Problem, not {result!r:.80}")
    return result


def chosen_members(members: Any, count: int) -> Sequence[int]:
    """Check the argument `members`, for a family of `count`."""
    if members is None:
        return range(count)
    if not isinstance(members, Iterable):
        raise InputError(f"members must be a list of indices, not {members!r:.80}")
    chosen: dict[int, None] = {}
    for index in members:
        if isinstance(index, bool) or not isinstance(index, Integral) or not -count <= int(index) < count:
            raise InputError(f"members has {index!r:.80}, which is no index into {count} problems")
        if (number := int(index) % count) in chosen:
            raise InputError(f"members has {number} twice")
        chosen[number] = None
    return list(chosen)
