"""What the SQP solver tells an observer, in the order in which a listing prints it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.lssol import records
from nag_e04.lssol.state import Exit, Solver, State


class Intervals(NamedTuple):
    """The difference intervals that were chosen at the first point."""

    constraints: bool | None
    """Whether they are for c alone or for the objective alone; None if they serve both."""
    columns: IntVector
    """Those with missing elements; the other fields have an element for each."""
    x: Vector
    forward: Vector
    central: Vector
    errors: Vector | None = None
    """Bounds on the error of a forward difference."""


class MinorIteration(NamedTuple):
    """An iteration of the active-set method."""

    kind: str
    """FP for the search for a first feasible point, QP for a subproblem, whose variables are p."""
    record: records.Iteration


class SubproblemEnd(NamedTuple):
    """The end of a run of the active-set method."""

    kind: str
    exit: Exit
    record: records.Iteration
    tolerances: Vector

    @classmethod
    def of(cls, kind: str, status: Exit, solver: Solver) -> "SubproblemEnd":
        """The event for a solver that has just stopped."""
        return cls(kind, status, records.record(solver), solver.problem.tolerances.copy())


class Iteration(NamedTuple):
    """The iterate after `iteration` major iterations, with the solution of the subproblem there.

    Arrays are copies. `states` and `multipliers` are in the order of the bounds.
    """

    iteration: int
    minor_iterations: int
    step: float
    """That which led to x along the previous direction."""
    evaluations: int
    objective: float
    merit: float
    norm_gz: float
    violation: float
    convergence: tuple[bool, bool, bool]
    """Whether the step, the projected gradient and the residuals are small enough."""
    flags: str
    """Some of M, I, C, L and R."""
    x: Vector
    gradient: Vector
    row_values: Vector
    """A x, then c(x)."""
    direction: Vector
    states: IntVector
    multipliers: Vector
    penalties: Vector
    lower: Vector
    upper: Vector
    t_diagonal: Vector
    r_diagonal: Vector
    order: IntVector
    t: Matrix | None
    q: Matrix | None
    r: Matrix | None
    """The factors as in `lssol.records.Iteration`, for small problems only."""

    @property
    def held(self) -> tuple[int, int, int]:
        """The bounds, linear constraints and nonlinear constraints in the working set."""
        n, first = len(self.x), len(self.states) - len(self.penalties)
        bounds, linear, nonlinear = (
            int(part.sum()) for part in np.split(self.states > State.FREE, [n, first])
        )
        return bounds, linear, nonlinear

    @property
    def nz(self) -> int:
        """The degrees of freedom that the working set leaves."""
        return len(self.x) - sum(self.held)

    @property
    def conditions(self) -> tuple[float, float, float]:
        """Lower bounds on the condition numbers of H, Z'HZ and the working set."""
        whole, projected = records.spread(self.r_diagonal), records.spread(self.r_diagonal[: self.nz])
        return whole * whole, projected * projected, records.spread(self.t_diagonal)


class Watch(NamedTuple):
    """Who observes a run, and how closely. Either function may raise `Termination`."""

    observer: Callable[[Any], object] | None = None
    """Gets each `verification.Check`, `Intervals` and `Iteration`."""
    minor: bool = False
    """Whether it also gets each `MinorIteration` and `SubproblemEnd`."""
    on_step: Callable[[Vector, float], object] | None = None
    """A cheap alternative: gets a copy of x, and F, after each major iteration."""
