"""What the sparse solver tells an observer, in the order in which a log prints it."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from nag_e04.jit import IntVector, Vector


class Snapshot(NamedTuple):
    """Copies of the n + m vectors after an iteration, in the caller's units."""

    x: Vector
    states: IntVector
    """Values of `State`, BETWEEN and FIXED among them."""
    direction: Vector
    """The last search direction: x moved by `step` times this."""
    multipliers: Vector


class Iteration(NamedTuple):
    """The point after iteration `itn`. Variables are 0-based, and -1 means none.

    Each phase opens with a record that has `opening` set, repeats the current `itn` and has a zero step.
    Steps, pivots, gradients and `sinf` belong to the scaled problem.
    """

    itn: int
    phase: int
    """1 while a feasible point is sought, then 2."""
    opening: bool
    step: float
    ninf: int
    sinf: float
    objective: float
    """Zero in phase 1. In elastic mode the penalty is part of it."""
    norm_rg: float
    """The size of the reduced gradient of the superbasics."""
    segment: int
    """The partial-pricing segment that gave `entering`, counted from 1 (pp)."""
    reduced_cost: float
    """That of `entering` (dj)."""
    entering: int
    """The nonbasic variable that was released (+S)."""
    leaving_superbasic: int
    """The variable that left the superbasic set, for a bound or for the basis (-S)."""
    leaving_basic: int
    """The variable that left the basis (-BS)."""
    pivot: float
    len_l: int
    len_u: int
    compressions: int
    """How often the storage of the factors had to be enlarged (Ncp)."""
    superbasics: int
    cond_hz: float
    """A lower bound on the condition number of the reduced Hessian; zero without superbasics."""
    snapshot: Snapshot | None


class Note(Enum):
    """The kinds of `Remark`, with the meaning of their values."""

    INFEASIBLE = auto()
    """Phase 1 starts from an infeasible point."""
    EQUALITIES_FEASIBLE = auto()
    """The first stage of the crash is over: (number of equality rows,)."""
    FEASIBLE = auto()
    """Phase 2 has begun. It follows the opening record of that phase."""
    SINGULAR_HESSIAN = auto()
    """Factorizing Z'HZ left superbasics out: (rank, diagonal, least acceptable diagonal)."""
    INDEFINITE_HESSIAN = auto()
    """Rounding made a new squared diagonal of R negative: (that square, least acceptable diagonal)."""
    BASIS_REPAIRED = auto()
    """Slacks replaced dependent columns: (how many,)."""
    LARGE_RESIDUAL = auto()
    """The check of Ax - s forced a factorization: (largest residual,)."""
    BOUNDS_RESET = auto()
    """Nonbasic variables were put back on their bounds: (how many,)."""
    ELASTIC = auto()
    """Elastic mode begins: (weight,)."""
    REFINING = auto()
    """The unscaled point missed the tolerances, so the solve goes on: (primal error, dual error)."""


class Remark(NamedTuple):
    """Something worth a line of its own in the log."""

    itn: int
    note: Note
    values: tuple[float, ...] = ()


class Scaling(NamedTuple):
    """The scale factors: variable j of the caller is scales[j] times that of the solver."""

    scales: Vector
    passes: tuple[tuple[float, float, float], ...]
    """For the matrix as given and after each pass: smallest entry, largest entry, worst column ratio."""


class Factorization(NamedTuple):
    """Statistics of one factorization B = LU, with their traditional headings."""

    itn: int
    number: int
    nonlinear: int
    linear: int
    slacks: int
    elements: int
    density: float
    """Percent."""
    compressions: int
    merit: float
    """The mean Markowitz count of the pivots."""
    len_l: int
    len_u: int
    increase: float
    """Percent by which len_l + len_u exceeds `elements`."""
    m: int
    upper_triangle: int
    """Ut: column singletons."""
    lower_triangle: int
    """Lt: row singletons."""
    bump: int
    """bp: the order of what remains."""
    dense: int
    """d1 and d2: the order of the part that was factorized as a dense matrix."""
    l_max: float
    b_max: float
    u_max: float
    u_min: float
    """The smallest diagonal of U."""
    growth: float


Event = Iteration | Remark | Scaling | Factorization


class Watch(NamedTuple):
    """An observer, and how much it wants to see. It always gets the remarks and the scaling."""

    observer: Callable[[Event], object]
    every: int = 1
    """It gets the opening records and each iteration whose number is a multiple of this.

    With 0 it gets a record only when compiled code pauses anyway, which suits a progress line.
    """
    snapshots: bool = False
    factorizations: bool = False
