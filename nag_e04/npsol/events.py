"""What the SQP solver tells an observer, in the order in which a listing prints it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.lssol import records
from nag_e04.lssol.state import Exit, Solver, State
from nag_e04.npsol.state import Sqp


class Intervals(NamedTuple):
    """The difference intervals that were chosen for one function at the first point."""

    constraints: bool
    """Whether the function is c, not the objective."""
    columns: IntVector
    """Those with missing elements; the other fields have an element for each."""
    x: Vector
    forward: Vector
    central: Vector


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


def record(sqp: Sqp, qp: records.Iteration, counts: tuple[int, int, int], flags: str) -> Iteration:
    """The record of a major iteration. `counts` are those of major and minor iterations and evaluations."""
    iterate, status, n = sqp.iterate, sqp.status, len(sqp.trial.x)
    return Iteration(
        iteration=counts[0],
        minor_iterations=counts[1],
        step=status.step,
        evaluations=counts[2],
        objective=status.objective,
        merit=sqp.search.merit0,
        norm_gz=status.norm_gz,
        violation=status.violation,
        convergence=(sqp.tests.settled, sqp.tests.stationary, sqp.tests.feasible),
        flags=flags,
        x=iterate.values[:n].copy(),
        gradient=iterate.gradient.copy(),
        row_values=iterate.values[n:].copy(),
        direction=qp.x,
        states=qp.states,
        multipliers=qp.multipliers,
        penalties=sqp.merit.penalties.copy(),
        lower=iterate.lower.copy(),
        upper=iterate.upper.copy(),
        t_diagonal=qp.t_diagonal,
        r_diagonal=qp.r_diagonal,
        order=qp.order,
        t=qp.t,
        q=qp.q,
        r=qp.r,
    )


class Watch(NamedTuple):
    """Who observes a run, and how closely. Either function may raise `Termination`."""

    observer: Callable[[Any], object] | None = None
    """Gets each `verification.Check`, `Intervals` and `Iteration`."""
    minor: bool = False
    """Whether it also gets each `MinorIteration` and `SubproblemEnd`."""
    on_step: Callable[[Vector, float], object] | None = None
    """A cheap alternative: gets a copy of x, and F, after each major iteration."""
