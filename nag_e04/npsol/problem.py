"""What the SQP solver is given and what it returns.

    minimize F(x)  subject to  lower <= (x, A x, c(x)) <= upper

F is a smooth function, or half the sum of the squares of `observations - f(x)`.
"""

from collections.abc import Callable
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.machine import EPS, ROOT_EPS

FUNCTION_PRECISION: float = EPS**0.9
"""The default relative accuracy of the problem functions."""
OPTIMALITY_TOLERANCE: float = FUNCTION_PRECISION**0.8
RESET_FREQUENCY = 2

VALUES, DERIVATIVES, BOTH = range(3)
"""MODE: what a callback is asked for."""
UNSET = -11111.0
"""Marks a derivative before a call. One that still has this value afterwards is estimated."""


class Termination(Exception):
    """Raised by a callback or an observer to end the run at the last iterate."""

    def __init__(self, code: int = -1) -> None:
        super().__init__(code)
        self.code = code


class Function(NamedTuple):
    """A vector function of x, and the arrays in which its callback leaves the results.

    A general objective is a function with one row.
    """

    evaluate: Callable[[int, Vector], object]
    """Called with MODE and x, which is read-only and is reused for later points."""
    values: Vector
    jacobian: Matrix
    """Column-major, with n columns and at least a row for each value."""
    needed: IntVector
    """Set by the solver before a call: 1 for each row that it wants, else 0."""
    complete: bool
    """Whether the callback gives every derivative. If not, those it leaves alone are estimated."""

    @classmethod
    def allocate(
        cls, evaluate: Callable[[int, Vector], object], rows: int, n: int, complete: bool
    ) -> "Function":
        """A function with arrays of its own."""
        jacobian = np.zeros((rows, n), order="F")
        return cls(evaluate, np.zeros(rows), jacobian, np.ones(rows, np.int64), complete)


class Problem(NamedTuple):
    """The functions, the linear constraints and all the bounds."""

    objective: Function
    constraints: Function | None
    a: Matrix
    """Column-major, with n columns and at least a row for each linear constraint."""
    lower: Vector
    """For the variables, then the linear constraints, then the nonlinear ones."""
    upper: Vector
    observations: Vector | None = None
    """Given for a least-squares problem only."""
    subroutines: tuple[object, object] = (None, None)
    """The user's CONFUN and OBJFUN. The classical method calls one that is compiled directly."""
    is_reverse: bool = False
    """Whether the functions are evaluated by reverse communication, and so only within a run."""


class Estimate(NamedTuple):
    """The start, which the solver overwrites with its result. A cold start reads only `x`."""

    x: Vector
    states: IntVector
    """ISTATE, in the order of the bounds."""
    multipliers: Vector
    r: Matrix
    """Upper triangular, with R'R the approximate Hessian of the Lagrangian; n by n."""

    @classmethod
    def cold(cls, x: Vector, bounds: int) -> "Estimate":
        """A start at a copy of x, for a problem with this many pairs of bounds."""
        r = np.zeros((len(x), len(x)), order="F")
        return cls(np.array(x, np.float64), np.zeros(bounds, np.int64), np.zeros(bounds), r)


class Verification(NamedTuple):
    """Which of the supplied derivatives are compared with finite differences, and where."""

    objective: bool = False
    constraints: bool = False
    objective_columns: range | None = None
    """The columns to check element by element; None asks for the check along one direction only."""
    constraint_columns: range | None = None
    at_given_point: bool = False
    """At the caller's x, not at the first point that satisfies the bounds and linear constraints."""


class Parameters(NamedTuple):
    """The settings of one run; docs/sqp.md describes those that are options."""

    major_limit: int
    minor_limit: int
    warm: bool = False
    crash_tolerance: float = 0.01
    function_precision: float = FUNCTION_PRECISION
    optimality_tolerance: float = OPTIMALITY_TOLERANCE
    linear_tolerance: float = ROOT_EPS
    nonlinear_tolerance: float = ROOT_EPS
    line_search_tolerance: float = 0.9
    step_limit: float = 2.0
    infinite_bound: float = 1e20
    infinite_step: float = 1e20
    forward_interval: float | None = None
    """Relative to 1 + |x|; None has one computed for each variable."""
    central_interval: float | None = None
    verification: Verification = Verification()
    natural_hessian: bool = False
    """Return the factor of H itself, not that of Q'HQ."""
    jtj_start: bool = True
    reset_frequency: int = RESET_FREQUENCY


class Exit(IntEnum):
    """Why a run ended."""

    OPTIMAL = auto()
    INACCURATE = auto()
    """The first-order conditions hold, but the iterates have not converged and cannot be improved."""
    LINEAR_INFEASIBLE = auto()
    NONLINEAR_INFEASIBLE = auto()
    ITERATION_LIMIT = auto()
    NO_PROGRESS = auto()
    UNBOUNDED = auto()
    NOT_FINITE = auto()
    """A callback gave NaN or infinity, and no shorter step avoided that."""
    WRONG_DERIVATIVES = auto()
    TERMINATED = auto()


class Result(NamedTuple):
    """The outcome. The point is in the `Estimate`; values and derivatives there are in the `Function`s."""

    exit: Exit
    objective: float
    """The sum of infeasibilities if the linear constraints cannot be met; NaN if F was never computed."""
    major_iterations: int
    minor_iterations: int
    evaluations: int
    """Points at which the functions were evaluated, other than for differences."""
    row_values: Vector
    """A x, then c(x)."""
    detail: str = ""
    """A sentence that names the culprit, for WRONG_DERIVATIVES and NOT_FINITE."""
    code: int = 0
    """That of the `Termination`."""
