"""What the guarded sparse methods are given, and what they hand back.

The problem is

    minimize  c'x + x'Hx/2   subject to   lower <= (x, Ax) <= upper.

Variable j < n is a column of A, and variable n + i is the value of row i.
"""

import math
from typing import NamedTuple

from nag_e04.jit import IntVector, Vector
from nag_e04.sparse_problem import SparseMatrix
from nag_e04.sqopt import Exit, Watch


class Program(NamedTuple):
    """An LP or a QP. No method changes its arrays, which may be read-only."""

    matrix: SparseMatrix
    cost: Vector
    lower: Vector
    """For the n + m variables. An absent bound is an infinity."""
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
    """The tolerances, limits and observer of one run of a method on a scaled program."""

    feasibility: float
    optimality: float
    iteration_limit: int
    deadline: float
    """The value of `time.monotonic` at which to stop."""
    watch: Watch | None


class Outcome(NamedTuple):
    """How a solve ended."""

    exit: Exit
    point: Point
    """The last point, whatever the exit."""
    iterations: int
    certificate: Vector | None = None
    """If UNBOUNDED, a ray of n elements. If INFEASIBLE, weights that prove it, signed as multipliers: a
    method gives at least the last m, and the door all n + m."""
    message: str = ""
    """What the certificate says, in words."""
    objective: float = math.nan
    """Set by the door, for an optimum."""
