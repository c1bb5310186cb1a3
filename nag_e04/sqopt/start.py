"""The first basis: from the caller's states, or from a crash."""

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import Bytes, IntVector, Vector, select
from nag_e04.sqopt.crash import Row, classical_crash
from nag_e04.sqopt.fast.crash import sparsest_row_crash
from nag_e04.sqopt.fast.heap import allocate_queue
from nag_e04.sqopt.problem import Start, State
from nag_e04.sqopt.reporting import reduced_costs
from nag_e04.sqopt.workspace import Stop, Workspace

_AT_LOWER, _AT_UPPER = 4, 5
"""The two states that only a cold start knows."""
_WORST_GROWTH = 1e9
_WIDE, _MANY = 10, 500
"""The dual method pays when there are this many columns for each row, and this many in all."""
_FAR = 1e8


def warm_start(work: Workspace, start: Start) -> None:
    """Adopt the caller's basis. If it has too many members the last columns go; if too few, slacks join."""
    total = work.n + work.m
    states = _take_values(work, start, total)
    _move_to(work, states == State.UPPER, work.upper)
    work.hold(np.arange(total))
    work.former_superbasics = np.flatnonzero(states == State.SUPERBASIC)
    basic = np.flatnonzero(states == State.BASIC)
    spare = work.n + np.flatnonzero(states[work.n :] != State.BASIC)
    ranked = np.concatenate((basic[basic >= work.n], basic[basic < work.n], spare))
    work.basis.state[ranked[: work.m]] = State.BASIC
    work.new_basis()


def cold_start(work: Workspace, start: Start) -> Bytes:
    """Begin with the slack basis, and crash on the equality rows. Returns the columns' preferences."""
    n, lower, upper = work.n, work.lower, work.upper
    preference = np.where(lower[:n] == upper[:n], 0, 1 + (np.isinf(lower[:n]) & np.isinf(upper[:n]))).astype(
        np.uint8
    )
    states = _take_values(work, start, n)
    if start.states is not None:
        _move_to(work, states == _AT_LOWER, lower)
        _move_to(work, states == _AT_UPPER, upper)
        preference[states == State.BASIC] = 3
        preference[(states == State.SUPERBASIC) | (states > State.BASIC)] = 0
        work.former_superbasics = np.flatnonzero(states == State.SUPERBASIC)
    work.hold(np.arange(n))
    work.basis.state[n:] = State.BASIC
    if work.parameters.crash_option > 0:
        crash(work, preference, lower[n:] == upper[n:])
    else:
        work.new_basis()
    return preference


def dual_start(work: Workspace) -> bool:
    """If the LP is wide, and each column has a bound on the side that its cost favours, start there."""
    n, cost = work.n, work.model.cost[: work.n]
    if n < max(_WIDE * work.m, _MANY):
        return False
    favoured = np.where(cost > 0.0, work.lower[:n], np.where(cost < 0.0, work.upper[:n], 0.0))
    if not np.abs(favoured).max() < _FAR:
        return False
    work.basis.x[:n] = np.where((cost == 0.0) & (work.lower[:n] > -_FAR), work.lower[:n], favoured)
    work.hold(np.arange(n))
    work.basis.state[n:] = State.BASIC
    work.new_basis()
    return True


def crash_on_inequalities(work: Workspace, preference: Bytes) -> None:
    """The second stage of the crash: offer columns to the rows whose basic slack is violated."""
    n, tolerance = work.n, work.controls.feasibility
    slack = work.basis.x[n:]
    violated = (slack < work.lower[n:] - tolerance) | (slack > work.upper[n:] + tolerance)
    if violated.any():
        crash(work, preference, violated)


def crash(work: Workspace, preference: Bytes, wanted: NDArray[np.bool_]) -> None:
    """Replace the slacks of the `wanted` rows by columns, where that leaves B well conditioned."""
    n, basis = work.n, work.basis
    before = basis.x.copy(), basis.state.copy()
    has_slack = basis.state[n:] == np.uint8(State.BASIC)
    rows = np.where(has_slack, wanted, np.uint8(Row.PIVOTED))
    tolerance = float(work.parameters.crash_tolerance)
    if work.fast:
        select(sparsest_row_crash, 4 * work.size)(
            work.model.matrix,
            work.by_rows,
            basis.state,
            rows,
            _merit(work, preference),
            np.empty(work.m, np.int64),
            allocate_queue(work.size),
            tolerance,
        )
    else:
        select(classical_crash, 4 * work.size)(work.model.matrix, basis.state, rows, preference, tolerance)
    work.hold(n + np.flatnonzero(has_slack & (rows == np.uint8(Row.PIVOTED))))
    thresholds = work.thresholds
    try:
        work.new_basis()
        # Even a triangular matrix with good pivots can have an inverse that grows exponentially.
        if reduced_costs(work, np.ones(n + work.m))[1] < _WORST_GROWTH:
            return
    except Stop:
        work.thresholds = thresholds
    basis.x[:], basis.state[:] = before
    work.new_basis()


def _merit(work: Workspace, preference: Bytes) -> Vector:
    """Columns with few bounds are the likeliest to stay basic; then short ones, and cheap ones."""
    n, merit = work.n, np.zeros(work.n + work.m)
    cost = work.model.cost[:n]
    one_sided = np.isinf(work.upper[:n] - work.lower[:n])
    lengths = np.diff(work.model.matrix.start[: n + 1])
    value = 4.0 * preference + 2.0 * one_sided + 1.0 / (1 + lengths) - 0.01 * cost / (1.0 + np.abs(cost))
    merit[:n] = np.where(preference > 0, value, 0.0)
    return merit


def _take_values(work: Workspace, start: Start, count: int) -> IntVector:
    """Store the first `count` of the caller's values, and return that many states."""
    if start.x is not None:
        work.basis.x[:count] = start.x[:count] / work.units.scales[:count]
    return np.zeros(count, np.int64) if start.states is None else start.states[:count]


def _move_to(work: Workspace, chosen: NDArray[np.bool_], bounds: Vector) -> None:
    variables = np.flatnonzero(chosen & np.isfinite(bounds[: len(chosen)]))
    work.basis.x[variables] = bounds[variables]
