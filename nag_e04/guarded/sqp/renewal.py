"""Setting up the next subproblem from the last: new bounds, and new factors for the changed rows."""

from enum import IntEnum

from nag_e04.guarded.sqp.hessian import is_ill_conditioned
from nag_e04.guarded.sqp.state import CHANGED, Iterate
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.vectors import fill, norm
from nag_e04.lssol.evaluate import compute_residual, move_onto_working_set
from nag_e04.lssol.phases import begin_phase
from nag_e04.lssol.state import NONE, Factors, Problem, Solver, State, WorkingSet
from nag_e04.lssol.working_set import add_row
from nag_e04.machine import EPS

_INDEPENDENT = EPS**0.7
"""A row stays in the working set only if this share of its length lies outside the span of the others."""


class Renewal(IntEnum):
    """How far `renew_subproblem` has come."""

    READY = 0
    """The active-set method can iterate."""
    POSED = 1
    """It must make a start of its own."""
    ILL_CONDITIONED = 2
    """And before that, R must be refactorized."""


@entry
def renew_subproblem(iterate: Iterate, solver: Solver, factorized: bool) -> int:
    """Shift the bounds by the values at x, and start from p = 0. Returns a Renewal.

    If the last working set is still `factorized`, its bounds and unchanged rows keep their part of Q and T.
    """
    problem, working, factors, point, _, progress = solver
    for j in range(len(iterate.values)):
        problem.lower[j] = iterate.lower[j] - iterate.values[j]
        problem.upper[j] = iterate.upper[j] - iterate.values[j]
    fill(point.values, 0.0)
    if is_ill_conditioned(factors.r):
        return Renewal.ILL_CONDITIONED
    if not factorized:
        return Renewal.POSED
    _replace_changed_rows(problem, working, factors, point.scratch)
    if not move_onto_working_set(problem, working, factors, point):
        fill(point.values, 0.0)
        return Renewal.POSED
    for j in range(len(working.order)):
        progress.r_size = max(progress.r_size, norm(factors.r[: j + 1, j]))
    fill(point.rates, 0.0)
    progress.added = progress.deleted = NONE
    progress.verified = True
    compute_residual(problem, working, factors, point, progress)
    begin_phase(solver)
    return Renewal.READY


@kernel
def _replace_changed_rows(problem: Problem, working: WorkingSet, factors: Factors, row: Vector) -> None:
    """Cut T off above its first row that has changed, and add the rest again, the unchanged rows first."""
    n, sizes, rows, norms = len(working.order), working.sizes, working.rows, problem.norms
    count, kept = sizes.active, 0
    while kept < count and norms[rows[kept]] != CHANGED:
        kept += 1
    steady = kept
    for k in range(kept, count):
        if norms[rows[k]] != CHANGED:
            rows[steady], rows[k] = rows[k], rows[steady]
            steady += 1
    for i in range(len(norms)):
        if norms[i] == CHANGED:
            for j in range(n):
                row[j] = problem.c[i, j]
            norms[i] = norm(row)
    sizes.active = kept
    for k in range(kept, count):
        i = rows[k]
        if not add_row(problem, working, factors, i, _INDEPENDENT * norms[i], row):
            working.states[n + i] = State.FREE
