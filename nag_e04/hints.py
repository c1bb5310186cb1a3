"""Types that the public functions share."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]
"""An array that a routine writes to, or that a function returns."""
Integers = NDArray[np.int32] | NDArray[np.int64]
"""An INTEGER array that a routine writes to."""
Options = Mapping[str, Any] | None
"""NAG's keywords with their values, as in ``{"Print Level": 10}``."""


class Sparse(Protocol):
    """A SciPy sparse matrix, or the matrix of a `SparseProblem`."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def toarray(self) -> Any: ...


MatrixLike = ArrayLike | Sparse
