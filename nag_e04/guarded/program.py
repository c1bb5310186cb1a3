"""What the guarded sparse methods are given, and what they hand back.

The problem is

    minimize  c'x + x'Hx/2   subject to   lower <= (x, Ax) <= upper.

Variable j < n is a column of A, and variable n + i is the value of row i. `guarded/sparse/` scales the user's
problem into this form and judges what comes back, so a method need do neither.
"""

import math
from typing import NamedTuple

from nag_e04.jit import IntVector, Vector
from nag_e04.sparse_problem import SparseMatrix
from nag_e04.sqopt import Exit, Parameters, Watch


class Program(NamedTuple):
    """An LP or a convex QP. No method changes its arrays, which may be read-only."""

    matrix: SparseMatrix
    """A, which may have no rows. It has no explicit zeros; the entries of a column come in any order."""
    cost: Vector
    lower: Vector
    """For the n + m variables. An absent bound is an infinity, and no bounds cross."""
    upper: Vector
    hessian: SparseMatrix | None = None
    """Both triangles of the n by n matrix H."""


class Point(NamedTuple):
    """Values for the n + m variables."""

    x: Vector
    multipliers: Vector
    """(c + Hx - A'y, y): at least zero at a lower bound, and at most zero at an upper one."""
    states: IntVector
    """LOWER, UPPER, SUPERBASIC or BASIC of `sqopt.State`. LOWER also stands for a value held between the
    bounds. A method that keeps no basis calls every variable that is not held SUPERBASIC."""


class Controls(NamedTuple):
    """The options, limits and observer of one run of a method."""

    parameters: Parameters
    """Its tolerances apply to the Program as it stands, and its iteration limit to this run."""
    deadline: float = math.inf
    """The reading of `time.monotonic` at which to stop."""
    watch: Watch | None = None


class Outcome(NamedTuple):
    """How a run ended."""

    exit: Exit
    point: Point
    """The last point, whatever the exit."""
    iterations: int
    certificate: Vector | None = None
    """For INFEASIBLE, weights y of the m rows: no point within the bounds has y'(Ax - s) = 0, since that sum
    is always negative. So y_i > 0 leans on the lower bound of row i. For UNBOUNDED, a ray of n elements."""
