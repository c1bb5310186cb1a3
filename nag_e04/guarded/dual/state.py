"""The data of the dual method.

With H = R'R and y = R x the problem is to find the point nearest to a *target* y0:

    minimise |y - y0|^2 / 2   subject to   lower_j <= m_j'y <= upper_j,   m_j = R^-T a_j.

The normals m_j of the working set are held as Y S, with Y orthonormal and S triangular. The method keeps
y - y0 = Y S lambda with multipliers of the right signs, and works towards feasibility.
"""

from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import IntVector, Matrix, Record, Vector, kernel


class Outcome(IntEnum):
    """How far the method has got."""

    RUNNING = 0
    SOLVED = 1
    DECLINED = 2
    """The problem is infeasible, not clearly convex, too ill-conditioned, or not finite."""


class Model(NamedTuple):
    """The parts of a problem that a warm start can share with an earlier solve. Never changed once made."""

    r: Matrix
    normals: Matrix
    """One column a general constraint."""
    norms: Vector


class Tally(Record):
    """The scalars of a solve."""

    active: int
    iterations: int
    limit: int
    tolerance: float
    objective: float


class Basis(NamedTuple):
    """The working set and its factors."""

    y: Matrix
    s: Matrix
    members: IntVector
    states: IntVector
    tally: Tally


class Factorization(NamedTuple):
    """What a later solve with the same matrices can start from."""

    hessian: Matrix
    model: Model
    basis: Basis

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """It is large and only saves time, so it does not travel: it unpickles as None."""
        return type(None), ()


class Point(NamedTuple):
    """The iterate. The first four have one element a constraint, and the others one a variable."""

    lower: Vector
    upper: Vector
    values: Vector
    multipliers: Vector
    target: Vector
    y: Vector
    duals: Vector
    """lambda, in the order of the members."""
    outside: Vector
    """z, the part of a new normal outside the span of Y."""
    inside: Vector
    """d, its coordinates in Y."""
    shift: Vector
    """S^-1 d."""
    cosines: Vector
    sines: Vector


class Arrays(NamedTuple):
    """A `Point` as Python hands it over, with its vectors of one element a variable side by side."""

    lower: Vector
    upper: Vector
    values: Vector
    multipliers: Vector
    columns: Matrix


@kernel
def as_point(arrays: Arrays) -> Point:
    """Name the columns."""
    lower, upper, values, multipliers, c = arrays
    return Point(
        lower,
        upper,
        values,
        multipliers,
        c[:, 0],
        c[:, 1],
        c[:, 2],
        c[:, 3],
        c[:, 4],
        c[:, 5],
        c[:, 6],
        c[:, 7],
    )
