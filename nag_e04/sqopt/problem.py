"""What the sparse solver is given and what it hands back.

The problem is

    minimize  c'x + x'Hx/2   subject to   lower <= (x, Ax) <= upper.

Indices are 0-based. A *variable* j < n is a column of A, and variable n + i is the slack s_i = (Ax)_i of
row i. Callers check their arguments first; nothing they pass in is changed.
"""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import IntVector, Vector
from nag_e04.machine import EPS


class SparseMatrix(NamedTuple):
    """Compressed columns: column j has value[k] in row index[k] for start[j] <= k < start[j + 1].

    The entries of a column may come in any order, but no row twice. The integers may have any width.
    """

    start: IntVector
    index: IntVector  # type: ignore[assignment]
    value: Vector


class HessianProduct(NamedTuple):
    """A Hessian known only by its products. It is zero outside its leading `columns` rows and columns."""

    columns: int
    multiply: Callable[[Vector, Vector], object]
    """multiply(x, hx) stores H x in hx. Both have length `columns`; x is a scratch copy."""


class Problem(NamedTuple):
    """A sparse LP or QP, with n = len(matrix.start) - 1 columns and m = len(lower) - n rows (m may be 0)."""

    matrix: SparseMatrix
    lower: Vector
    upper: Vector
    cost: Vector | None = None
    """Costs of the first len(cost) columns. They add to those of the objective row."""
    objective_row: int = -1
    """A free row of A that holds costs, or -1."""
    hessian: HessianProduct | SparseMatrix | None = None
    """A matrix holds *both* triangles of the leading square block of H, and is multiplied by a kernel."""
    elastic: IntVector | None = None
    """The bounds each variable may violate in elastic mode: 0 none, 1 lower, 2 upper, 3 both."""


class State(IntEnum):
    """The part a variable plays. The first four are NAG's ISTATE and HS, and the only ones in a `Result`."""

    LOWER = 0
    UPPER = 1
    SUPERBASIC = 2
    BASIC = 3
    BETWEEN = 4
    """Nonbasic, but strictly between its bounds."""
    FIXED = 5
    """Nonbasic, with equal bounds."""


class Start(NamedTuple):
    """Where to begin.

    A cold start reads the first n states and values: states 0 and 1 may enter the crash basis, 3 is tried
    first, and 2, 4 (at the lower bound) and 5 (at the upper bound) are passed over. A warm start reads all
    n + m, with states 0 to 3, and mends a basis that is singular or has the wrong size. None means zeros.
    """

    warm: bool = False
    states: IntVector | None = None
    x: Vector | None = None


class Goal(IntEnum):
    """What to do with the objective. The value is the sign it gets in the function that is minimised."""

    MINIMIZE = 1
    MAXIMIZE = -1
    FEASIBLE_POINT = 0


class Parameters(NamedTuple):
    """The numerical options. The defaults are E04NKF's, except for the limits, which are off."""

    goal: Goal = Goal.MINIMIZE
    iteration_limit: int = 2**62
    superbasics_limit: int = 2**62
    feasibility_tolerance: float = 1e-6
    optimality_tolerance: float = 1e-6
    pivot_tolerance: float = EPS**0.67
    rank_tolerance: float = 100 * EPS
    infinite_bound: float = 1e20
    infinite_step: float = 1e20
    scale_option: int = 2
    scale_tolerance: float = 0.9
    crash_option: int = 3
    """As in E04NQF: 0 slacks only, 1 or 2 one crash, 3 equality rows first. E04NKF's 2 is this 3."""
    crash_tolerance: float = 0.1
    partial_price: int = 10
    check_frequency: int = 60
    expand_frequency: int = 10000
    factorization_frequency: int = 100
    lu_factor_tolerance: float = 100.0
    lu_update_tolerance: float = 10.0
    lu_singularity_tolerance: float = EPS**0.67
    lu_density_tolerance: float = 0.6
    elastic_mode: int = 1
    elastic_objective: int = 1
    elastic_weight: float = 1.0
    deadline: float = math.inf
    """The value of `time.monotonic` at which to stop."""


class Exit(IntEnum):
    """Why the solver stopped."""

    OPTIMAL = 0
    """Optimal; or feasible, if there is no objective."""
    WEAK = 1
    """Optimal, and another point with the same objective was found."""
    UNBOUNDED = 2
    INFEASIBLE = 3
    ITERATION_LIMIT = 4
    SUPERBASICS_LIMIT = 5
    INDEFINITE = 6
    ILL_CONDITIONED = 7
    """Ax - s = 0 cannot be held accurately."""
    SINGULAR_BASIS = 8
    """The basis stayed singular through every attempt to repair it."""
    INACCURATE = 9
    """Neither optimality nor infeasibility could be shown."""
    ELASTIC_OPTIMAL = 10
    """The elastic objective is at its minimum, and some elastic bounds are violated."""
    NOT_FINITE = 11
    """A Hessian product held a NaN or an infinity."""
    TIME_LIMIT = 12


class Statistics(NamedTuple):
    """Figures for a run summary. Each pair is (largest magnitude, its variable)."""

    degenerate_steps: int
    factorizations: int
    hessian_products: int
    scaled_x: tuple[float, int]
    scaled_pi: tuple[float, int]
    scaled_primal_infeasibility: tuple[float, int]
    scaled_dual_infeasibility: tuple[float, int]
    x: tuple[float, int]
    pi: tuple[float, int]
    primal_infeasibility: tuple[float, int]
    dual_infeasibility: tuple[float, int]


class Result(NamedTuple):
    """The last point, in the caller's units. The arrays have n + m elements."""

    exit: Exit
    x: Vector
    states: IntVector
    multipliers: Vector
    """g - (A, -I)'pi, so the last m are pi; -1 for the objective row. In phase 1, g is that of `sinf`."""
    gradient: Vector
    """c + Hx for the columns (c alone if phase 2 was never reached), and zero for the slacks."""
    linear_objective: float
    quadratic_objective: float
    """x'Hx/2; zero if phase 2 was never reached, since H is not touched before that."""
    iterations: int
    superbasics: int
    ninf: int
    sinf: float
    """The sum of the `ninf` violations that exceed the tolerance, unscaled."""
    scaled_sinf: float
    pi_norm: float
    """max(1, sum|pi|/sqrt(m)), the size against which the classical method judges multipliers."""
    statistics: Statistics
    certificate: Vector | None = None
    """If unbounded, a ray (p, Ap). If infeasible, multipliers (z, y) with z + A'y = 0 whose products with
    their bounds (the lower where positive, the upper where negative) have a positive sum."""
    curvature_terms: Vector | float = 0.0
    """For each column, about the size of the terms of (Hx)_j, as far as the products with H have shown it."""

    @property
    def objective(self) -> float:
        """c'x + x'Hx/2."""
        return self.linear_objective + self.quadratic_objective
