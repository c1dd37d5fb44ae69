"""Names for the array types that annotations use.

`Doubles`, `Ints` and `Words` are C pointers once compiled: the `.pxd` beside each kernel says so.
"""

from typing import Protocol, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IndexArray: TypeAlias = NDArray[np.int32]
StatusArray: TypeAlias = NDArray[np.int8]

T = TypeVar("T")


class Pointer(Protocol[T]):
    """A C pointer, as far as mypy needs to know about one."""

    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, item: T, /) -> None: ...
    def __add__(self, offset: int, /) -> Self: ...


Doubles: TypeAlias = Pointer[float]
Ints: TypeAlias = Pointer[int]
Words: TypeAlias = Pointer[int]
