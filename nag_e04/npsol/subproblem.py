"""The runs of the active-set method: for a first feasible point, and for each QP subproblem."""

from nag_e04.jit import Vector, kernel
from nag_e04.linalg.vectors import fill, norm
from nag_e04.lssol import state as lssol
from nag_e04.lssol.evaluate import compute_residual, move_onto_working_set
from nag_e04.lssol.iteration import iterate
from nag_e04.lssol.phases import begin_phase, start
from nag_e04.lssol.state import NONE, Factors, Point, Problem, Progress, Solver, State, WorkingSet
from nag_e04.lssol.working_set import add_row
from nag_e04.machine import EPS
from nag_e04.npsol.hessian import is_ill_conditioned, refactorize
from nag_e04.npsol.state import Iterate, Pause, Sqp, Status

_NOT_BEGUN, _ITERATING, _ENDED = range(3)
_INDEPENDENT = EPS**0.7
"""A row stays in the working set only if this share of its length lies outside the span of the others."""


@kernel
def feasibility_arrays(qp: Solver, own: Iterate, count: int) -> tuple[Problem, Factors, Point]:
    """Those of the subproblem, for its first `count` constraints with their own bounds, and no objective."""
    q, t, r, gradient, linear, observations, residual, sweep = qp.factors
    values, rates, multipliers, change, scratch, row_scratch = qp.point
    nclin, nothing = count - len(gradient), linear[:0]
    tolerances, norms = qp.problem.tolerances[:count], qp.problem.norms[:nclin]
    return (
        Problem(qp.problem.c, own.lower[:count], own.upper[:count], nothing, tolerances, norms),
        Factors(q, t, r, gradient, nothing, observations, residual, sweep),
        Point(values[:count], rates[:count], multipliers[:count], change, scratch, row_scratch[:nclin]),
    )


@kernel
def forget_progress(progress: Progress) -> None:
    """Begin the counts of the active-set method again."""
    progress.iteration = progress.feasibility_iterations = progress.stalls = 0
    progress.step = progress.r_size = progress.f_size = 0.0
    progress.added = progress.deleted = NONE


@kernel
def run_active_set(solver: Solver, batch: int, status: Status) -> int:
    """Iterate from a start that has been made, and leave the outcome in `minor_exit`. Returns a Pause."""
    if status.phase == _ENDED:
        status.phase = _NOT_BEGUN
        return Pause.NONE
    status.minor_exit = iterate(solver, 0 if status.phase == _NOT_BEGUN and batch == 1 else batch)
    if status.minor_exit == lssol.Exit.RUNNING:
        status.phase = _ITERATING
        return Pause.MINOR
    status.phase = _ENDED if batch == 1 else _NOT_BEGUN
    return Pause.MINOR_END if batch == 1 else Pause.NONE


@kernel
def solve_subproblem(sqp: Sqp) -> int:
    """Solve the QP at the iterate, from the last working set. Returns a Pause.

        minimize  g'p + p'Hp/2   subject to   lower - v <= (p, A p, N p) <= upper - v,   v = (x, A x, c)

    If it has no feasible point, p minimizes the sum of its infeasibilities.
    """
    qp, status = sqp.qp, sqp.status
    if status.phase == _NOT_BEGUN:
        if is_ill_conditioned(qp.factors.r):
            refactorize(qp.working, qp.factors)
            status.refactorized, status.factorized = True, False
        _pose(sqp.iterate, qp, len(sqp.merit.c), status.factorized)
    pause = run_active_set(qp, sqp.limits.batch, status)
    if pause == Pause.NONE:
        status.minors += qp.progress.iteration
        status.recent_minors += qp.progress.iteration
        status.factorized = status.minor_exit <= lssol.Exit.WEAK
    return pause


@kernel
def _pose(own: Iterate, qp: Solver, nonlinear: int, factorized: bool) -> None:
    """Shift the bounds, and start at the least p that satisfies the working set."""
    problem, working, factors, point, _, progress = qp
    for j in range(len(own.values)):
        problem.lower[j], problem.upper[j] = own.lower[j] - own.values[j], own.upper[j] - own.values[j]
    fill(point.values, 0.0)
    forget_progress(progress)
    if not factorized:
        start(qp)
        return
    _replace_nonlinear_rows(problem, working, factors, nonlinear, point.scratch)
    move_onto_working_set(problem, working, factors, point)
    for j in range(len(working.order)):
        progress.r_size = max(progress.r_size, norm(factors.r[: j + 1, j]))
    fill(point.rates, 0.0)
    compute_residual(problem, working, factors, point, progress)
    begin_phase(qp)


@kernel
def _replace_nonlinear_rows(
    problem: Problem, working: WorkingSet, factors: Factors, nonlinear: int, row: Vector
) -> None:
    """Cut T off above its first row of N, and add the rest again, the linear rows first."""
    n, sizes, rows, norms = len(working.order), working.sizes, working.rows, problem.norms
    count, kept, nclin = sizes.active, 0, len(norms) - nonlinear
    while kept < count and rows[kept] < nclin:
        kept += 1
    linear = kept
    for k in range(kept, count):
        if rows[k] < nclin:
            rows[linear], rows[k] = rows[k], rows[linear]
            linear += 1
    for i in range(nclin, len(norms)):
        for j in range(n):
            row[j] = problem.c[i, j]
        norms[i] = norm(row)
    sizes.active = kept
    for k in range(kept, count):
        i = rows[k]
        if not add_row(problem, working, factors, i, _INDEPENDENT * norms[i], row):
            working.states[n + i] = State.FREE
