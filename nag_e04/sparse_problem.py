"""A sparse linear or quadratic programme, as ``read_mps`` returns it and ``solve`` takes it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nag_e04.hints import MatrixLike

Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Values = NDArray[np.float64]

MOST_VARIABLES = 5_000_000  # rows and columns together
INFINITE_BOUND = 1e20


class SparseMatrix(NamedTuple):
    """Compressed columns, counted from 0. For SciPy: ``csc_array(matrix[:3], matrix.shape)``."""

    data: Values
    indices: Indices
    indptr: Indices
    shape: tuple[int, int]

    @staticmethod
    def from_entries(value: Values, row: Indices, column: Indices, shape: tuple[int, int]) -> "SparseMatrix":
        """From entries that are ordered by column."""
        return SparseMatrix(value, row, np.searchsorted(column, np.arange(shape[1] + 1)), shape)

    def columns(self) -> Indices:
        """The column of each entry."""
        return np.repeat(np.arange(self.shape[1]), np.diff(self.indptr))

    def times(self, x: Values) -> Values:
        return _sums(self.indices, self.data * x[self.columns()], self.shape[0])

    def transpose_times(self, y: Values) -> Values:
        return _sums(self.columns(), self.data * y[self.indices], self.shape[1])

    def without_zeros(self) -> "SparseMatrix":
        if self.data.all():
            return self
        kept = self.data != 0.0
        return SparseMatrix.from_entries(
            self.data[kept], self.indices[kept], self.columns()[kept], self.shape
        )

    def toarray(self) -> Values:
        dense = np.zeros(self.shape)
        dense[self.indices, self.columns()] = self.data
        return dense


def stacked(top: SparseMatrix, bottom: SparseMatrix) -> SparseMatrix:
    """One matrix above another that has as many columns."""
    if not (top.shape[0] and bottom.shape[0]):
        return top if top.shape[0] else bottom
    order = np.argsort(np.concatenate((top.columns(), bottom.columns())), kind="stable")
    data, rows = (
        np.concatenate((top.data, bottom.data)),
        np.concatenate((top.indices, bottom.indices + top.shape[0])),
    )
    shape = top.shape[0] + bottom.shape[0], top.shape[1]
    return SparseMatrix(data[order], rows[order], top.indptr + bottom.indptr, shape)


def _sums(groups: Indices, terms: Values, size: int) -> Values:
    return np.bincount(groups, terms, minlength=size).astype(np.float64, copy=False)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SparseProblem:
    """Minimize or maximize ``constant + c'x + x'Hx/2``: ``row_lb <= Ax <= row_ub`` and ``lb <= x <= ub``.

    ``A`` and the symmetric ``H`` may be dense, SciPy sparse matrices, or those of another problem. A bound
    may be a scalar; one that is absent, or of size 1e20 or more, is infinite. Everything is checked and
    copied, and the copies are read-only: ``dataclasses.replace(problem, ub=...)`` makes a changed problem.
    ``notes`` holds the reader's remarks on the file.
    """

    c: Values
    A: SparseMatrix
    row_lb: Values
    row_ub: Values
    lb: Values
    ub: Values
    H: SparseMatrix | None
    constant: float
    maximize: bool
    name: str
    column_names: tuple[str, ...]
    row_names: tuple[str, ...]
    notes: tuple[str, ...]

    def __init__(
        self,
        c: ArrayLike,
        A: MatrixLike | None = None,
        row_lb: ArrayLike | None = None,
        row_ub: ArrayLike | None = None,
        lb: ArrayLike | None = None,
        ub: ArrayLike | None = None,
        H: MatrixLike | None = None,
        *,
        constant: float = 0.0,
        maximize: bool = False,
        name: str = "",
        column_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        cost = _finite("c", _real_array("c", c))
        if cost.ndim != 1 or not len(cost):
            raise ValueError(f"c must be a vector with at least one element, not of shape {cost.shape}")
        n = len(cost)
        matrix = as_sparse("A", np.zeros((0, n)) if A is None else A, n)
        m = matrix.shape[0]
        parts = {
            "c": _frozen(cost),
            "A": matrix,
            "row_lb": _bound("row_lb", row_lb, m, -np.inf),
            "row_ub": _bound("row_ub", row_ub, m, np.inf),
            "lb": _bound("lb", lb, n, -np.inf),
            "ub": _bound("ub", ub, n, np.inf),
            "H": None if H is None else _symmetric(as_sparse("H", H, n)),
            "constant": float(_finite("constant", _real_array("constant", constant))),
            "maximize": bool(maximize),
            "name": str(name),
            "column_names": _names("column_names", column_names, n, "x"),
            "row_names": _names("row_names", row_names, m, "r"),
            "notes": tuple(notes),
        }
        self.__dict__.update(parts)

    @property
    def description(self) -> str:
        """The name, kind and size, in one line."""
        (m, n), kind = self.A.shape, "LP" if self.H is None else "QP"
        sizes = f"{kind}, {m} rows, {n} columns, {len(self.A.data)} nonzeros"
        return f"{self.name}: {sizes}" if self.name else sizes

    def __repr__(self) -> str:
        return f"<SparseProblem {self.description}>"


def _frozen(array: Any) -> Any:
    array.flags.writeable = False
    return array


def _real_array(name: str, value: Any) -> Values:
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def _finite(name: str, values: Values) -> Values:
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds a NaN or an infinity")
    return values


def _bound(name: str, value: ArrayLike | None, size: int, absent: float) -> Values:
    bound = _real_array(name, absent if value is None else value)
    if bound.shape not in ((), (size,)):
        raise ValueError(f"{name} must be a scalar or have {size} elements, not shape {bound.shape}")
    if np.isnan(bound).any():
        raise ValueError(f"{name} holds a NaN")
    result = np.empty(size)
    result[:] = np.where(np.abs(bound) >= INFINITE_BOUND, np.copysign(np.inf, bound), bound)
    result.flags.writeable = False
    return result


@functools.lru_cache(maxsize=2)
def _numbered(prefix: str, size: int) -> tuple[str, ...]:
    return tuple([f"{prefix}{k}" for k in range(size)])


def _names(name: str, names: Sequence[str] | None, size: int, prefix: str) -> tuple[str, ...]:
    if names is None:
        return _numbered(prefix, size)
    texts = tuple(map(str, names))
    if len(texts) != size or len(set(texts)) != size:
        raise ValueError(f"{name} must hold {size} different names")
    return texts


def as_sparse(name: str, matrix: Any, n: int) -> SparseMatrix:
    """A checked, read-only copy of a matrix that must have n columns."""
    if not (isinstance(matrix, SparseMatrix) or hasattr(matrix, "tocsc")):
        matrix = _real_array(name, matrix)
    if len(matrix.shape) != 2 or matrix.shape[1] != n:
        raise ValueError(f"{name} must be a matrix with {n} columns, not of shape {matrix.shape}")
    m = int(matrix.shape[0])
    if (n if name in ("H", "P") else m + n) > MOST_VARIABLES:
        raise ValueError(f"{m} rows and {n} columns are more than the limit of {MOST_VARIABLES} in all")
    if isinstance(matrix, np.ndarray):
        column, row = np.nonzero(matrix.T)
        matrix = SparseMatrix.from_entries(matrix[row, column], row, column, (m, n))
    elif not isinstance(matrix, SparseMatrix):
        matrix = matrix.tocsc(copy=True)
        matrix.sum_duplicates()
    data = _finite(name, _real_array(name, matrix.data))
    indices, indptr = np.array(matrix.indices, dtype=np.int64), np.array(matrix.indptr, dtype=np.int64)
    result = SparseMatrix(_frozen(data), _frozen(indices), _frozen(indptr), (m, n))
    if not _is_well_formed(result):
        raise ValueError(f"{name} is not a valid matrix of compressed columns")
    return result


def _is_well_formed(matrix: SparseMatrix) -> bool:
    data, indices, indptr, (m, n) = matrix
    return bool(
        indptr.shape == (n + 1,)
        and data.shape == indices.shape == (indptr[-1],)
        and indptr[0] == 0
        and (np.diff(indptr) >= 0).all()
        and ((indices >= 0) & (indices < m)).all()
        and not repeats(matrix.columns() * m + indices).any()
    )


def _symmetric(hessian: SparseMatrix) -> SparseMatrix | None:
    """The Hessian, if it is symmetric to rounding error, or None if it is zero."""
    n = hessian.shape[1]
    if hessian.shape[0] != n:
        raise ValueError(f"H must be {n} by {n}, not of shape {hessian.shape}")
    if not hessian.data.any():
        return None
    mirrored = mirror_values(hessian.indices, hessian.columns(), hessian.data, n)
    if np.abs(hessian.data - mirrored).max() > 1e-10 * np.abs(hessian.data).max():
        raise ValueError("H must be symmetric: give both triangles")
    return hessian


def mirror_values(row: Indices, column: Indices, value: Values, n: int) -> Values:
    """For each entry (i, j) of an n by n matrix, the value at (j, i)."""
    key, mirror_key = column * n + row, row * n + column
    order = np.argsort(key, kind="stable")
    mirror = order.take(np.searchsorted(key[order], mirror_key), mode="clip")
    return np.where(key[mirror] == mirror_key, value[mirror], 0.0)


def repeats(keys: Indices) -> Mask:
    """Which keys have occurred before."""
    repeated = np.zeros(len(keys), dtype=np.bool_)
    if not (keys[1:] > keys[:-1]).all() and (np.diff(np.sort(keys)) == 0).any():
        order = np.argsort(keys, kind="stable")
        repeated[order[1:]] = np.diff(keys[order]) == 0
    return repeated
