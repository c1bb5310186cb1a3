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
    """The problem is infeasible, too ill-conditioned, or not finite."""
    UNCONFIRMED = 3
    """The method has ended, but at a point that the judge does not accept."""
    AT_LIMIT = 4


class Model(NamedTuple):
    """The parts of a problem that a warm start can share with an earlier solve. Never changed once made."""

    r: Matrix
    normals: Matrix
    """One column a general constraint."""
    sizes: Vector
    """The length of each bound's and row's normal, in the units that give H a unit diagonal."""


class Tally(Record):
    """The scalars of a solve."""

    active: int
    iterations: int
    limit: int
    objective: float
    remembers: bool
    """Whether `Work.scratch` begins with the values at an earlier solution."""
    transposed: bool
    """Whether `Work.matrix` holds the transpose."""


class Basis(NamedTuple):
    """The working set and its factors."""

    y: Matrix
    s: Matrix
    members: IntVector
    states: IntVector
    tally: Tally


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


class Work(NamedTuple):
    """A problem and the method's arrays, as Python hands them over: few, since each costs time in a call."""

    matrix: Matrix
    """The user's Hessian or least-squares matrix, for the judge."""
    observations: Vector
    """Empty for a Hessian."""
    r: Matrix
    normals: Matrix
    sizes: Vector
    lower: Vector
    upper: Vector
    y: Matrix
    s: Matrix
    columns: Matrix
    """The eight vectors of a `Point` that have one element a variable."""
    integers: IntVector
    """The members, then the states."""
    scratch: Vector
    tally: Tally

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """In a Result it is large and only saves time, so it does not travel: it unpickles as None."""
        return type(None), ()


@kernel
def basis_arrays(work: Work) -> tuple[Matrix, Matrix, IntVector, IntVector]:
    """The arrays of the `Basis`."""
    n = work.r.shape[0]
    return work.y, work.s, work.integers[:n], work.integers[n:]


@kernel
def as_point(work: Work, answer: Vector) -> Point:
    """Name the vectors. `answer` holds the values and then the multipliers."""
    total, c = len(work.lower), work.columns
    head = work.lower, work.upper, answer[:total], answer[total:]
    return Point(*head, c[:, 0], c[:, 1], c[:, 2], c[:, 3], c[:, 4], c[:, 5], c[:, 6], c[:, 7])
