"""The two problems of the sparse example programs: how their decks are read, and their Hessians."""

from typing import NamedTuple

import numpy as np

from nag_e04.examples import deck
from nag_e04.examples.table import row_values
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.sparse_problem import MOST_VARIABLES

BLEND_HESSIAN = 2.0 * np.array(
    [
        [1, 0, 0, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0, 0],
        [0, 0, 1, 1, 0, 0, 0],
        [0, 0, 1, 1, 0, 0, 0],
        [0, 0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 0, 1, 1],
        [0, 0, 0, 0, 0, 1, 1],
    ]
)
"""H of every program but E04MZF's."""

MPS_HESSIAN = np.ones((5, 5)) + np.eye(5)
"""H of the E04MZF program."""


class Data(NamedTuple):
    """A problem in the arrays that E04NKF and E04NQF take."""

    n: int
    m: int
    nnz: int
    iobj: int
    ncolh: int
    a: Vector
    ha: IntVector
    ka: IntVector
    bl: Vector
    bu: Vector
    start: str
    names: list[str]
    nname: int
    crname: list[str]
    xs: Vector
    istate: IntVector


def multiply(hessian: Matrix, x: Vector, hx: Vector) -> None:
    """Store H x. A deck with another NCOLH gets the leading block of H, or H bordered by zeros."""
    order = min(len(hessian), len(x))
    hx[:order], hx[order:] = row_values(hessian, order, x[:order]), 0.0


def read_data(*, with_names: bool) -> Data:
    """Read a deck. Those of the E04NKF programs have the five NAMES before the names of the variables."""
    deck.skip()
    n, m = deck.sizes("N", "M")
    if n + m > MOST_VARIABLES:
        raise deck.fault(f"N + M is {n + m}; the limit is {MOST_VARIABLES}")
    nnz, iobj, ncolh, start, nname = deck.read("NNZ, IOBJ, NCOLH, START, NNAME", int, int, int, str, int)
    if not 0 <= nnz <= n * m:
        raise deck.fault(f"NNZ is {nnz}; it must be between 1 and N*M = {n * m}")
    if nname not in (1, n + m):
        raise deck.fault(f"NNAME is {nname}; it must be 1 or N + M = {n + m}")
    names = deck.read("NAMES", (str, 5))[0] if with_names else []
    crname = [name[:8].ljust(8) for name in deck.read("the names of the variables", (str, nname))[0]]
    a, ha, ka = _read_matrix(n, m, nnz)
    bl, bu = deck.vector("BL", n + m), deck.vector("BU", n + m)
    istate, xs = np.zeros(n + m, np.int64), np.zeros(n + m)
    given = n + m if start[:1].upper() == "W" else n
    istate[:given] = deck.integers("the initial states", given)
    xs[:n] = deck.vector("the initial point", n)
    return Data(n, m, nnz, iobj, ncolh, a, ha, ka, bl, bu, start, names, nname, crname, xs, istate)


def _read_matrix(n: int, m: int, nnz: int) -> tuple[Vector, IntVector, IntVector]:
    """A record for each entry: its value, row and column, in order of column."""
    values: list[float] = []
    rows: list[int] = []
    columns = [1]
    for k in range(1, nnz + 1):
        value, row, column = deck.read(f"entry {k} of A", float, int, int)
        if not (1 <= row <= m and 1 <= column <= n):
            raise deck.fault(f"row {row}, column {column} lies outside the {m} by {n} matrix")
        if column < columns[-1]:
            raise deck.fault(
                f"column {column} follows column {columns[-1]}: entries must be in order of column"
            )
        values.append(value)
        rows.append(row)
        columns.append(column)
    return np.array(values), np.array(rows, np.int64), np.searchsorted(columns[1:], np.arange(1, n + 2)) + 1
