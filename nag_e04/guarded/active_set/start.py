"""The guarded method's first basis: from states, from a crash, or from a point near the solution."""

import numpy as np

from nag_e04.guarded.active_set.crash import sparsest_row_crash
from nag_e04.guarded.active_set.heap import allocate_queue
from nag_e04.guarded.active_set.workspace import GuardedWorkspace
from nag_e04.jit import Bytes, Vector, select
from nag_e04.sqopt import Problem, Start, State
from nag_e04.sqopt.basis.workspace import Stop, Workspace
from nag_e04.sqopt.prepare.crash import Row
from nag_e04.sqopt.prepare.first_basis import slack_basis, warm_start

_WORST_GROWTH = 1e9
_ON_BOUND = 1e-9


def start_near(problem: Problem, x: Vector, multipliers: Vector | None = None) -> Start:
    """A warm start at the n values x of a scaled problem.

    A variable or row is held on its nearer bound if it is closer to that than its multiplier is to zero. Of
    the others, the slacks and then the columns furthest from their bounds are basic, and the rest superbasic.
    """
    start, index, value = problem.matrix
    n, m = len(x), len(problem.lower) - len(x)
    terms = value[: start[n]] * np.repeat(x, np.diff(start))
    values = np.concatenate((x, np.bincount(index[: start[n]], terms, m)))
    below, above = values - problem.lower, problem.upper - values
    distance = np.minimum(below, above)
    reach = _ON_BOUND * (1.0 + np.abs(values))
    held = distance <= (reach if multipliers is None else np.maximum(reach, np.abs(multipliers)))
    states = np.where(held, np.where(above < below, State.UPPER, State.LOWER), State.SUPERBASIC)
    values = np.where(held, np.where(above < below, problem.upper, problem.lower), values)
    free = np.flatnonzero(~held)
    states[free[np.lexsort((-distance[free], free < n))[:m]]] = State.BASIC
    return Start(True, states, values.astype(np.float64))


def choose_first_basis(work: GuardedWorkspace, start: Start) -> None:
    """The caller's basis, or else a crash on the equality rows."""
    if start.warm:
        warm_start(work, start)
        return
    preference = slack_basis(work, start)
    if work.parameters.crash_option == 0 or not _crash(work, preference):
        work.new_basis()


def _crash(work: GuardedWorkspace, preference: Bytes) -> bool:
    """Give the equality rows columns. If B is then ill conditioned, undo that: False."""
    n, basis, thresholds = work.n, work.basis, work.thresholds
    before = basis.x.copy(), basis.state.copy()
    rows = (work.lower[n:] == work.upper[n:]).astype(np.uint8)
    select(sparsest_row_crash, 4 * work.size)(
        work.model.matrix, work.by_rows, basis.state, rows, _merit(work, preference),
        np.empty(work.m, np.int64), allocate_queue(work.size), float(work.parameters.crash_tolerance),
    )  # fmt: skip
    work.hold(n + np.flatnonzero(rows == np.uint8(Row.PIVOTED)))
    try:
        work.new_basis()
        # Even a triangular matrix with good pivots can have an inverse that grows exponentially.
        if work.reduced_costs(np.ones(n + work.m))[1] < _WORST_GROWTH:
            return True
    except Stop:
        work.thresholds = thresholds
    basis.x[:], basis.state[:] = before
    return False


def _merit(work: Workspace, preference: Bytes) -> Vector:
    """Columns with few bounds are the likeliest to stay basic; then short ones, and cheap ones."""
    n, merit = work.n, np.zeros(work.n + work.m)
    cost = work.model.cost[:n]
    one_sided = np.isinf(work.upper[:n] - work.lower[:n])
    lengths = np.diff(work.model.matrix.start[: n + 1])
    value = 4.0 * preference + 2.0 * one_sided + 1.0 / (1 + lengths) - 0.01 * cost / (1.0 + np.abs(cost))
    merit[:n] = np.where(preference > 0, value, 0.0)
    return merit
