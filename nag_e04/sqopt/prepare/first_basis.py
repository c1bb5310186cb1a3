"""The first basis: from the caller's states, or from a crash."""

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import Bytes, IntVector, Vector, select
from nag_e04.sqopt.basis.workspace import Workspace
from nag_e04.sqopt.prepare.crash import Row, sweep_columns
from nag_e04.sqopt.problem import Start, State

_AT_LOWER, _AT_UPPER = 4, 5
"""The two states that only a cold start knows."""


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


def slack_basis(work: Workspace, start: Start) -> Bytes:
    """Give the states of a cold start, with B = -I. Returns each column's preference for a crash."""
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
    return preference


def crash(work: Workspace, preference: Bytes, wanted: NDArray[np.bool_]) -> None:
    """Replace the slacks of the `wanted` rows by columns, as far as B stays triangular, and factorize."""
    has_slack = work.basis.state[work.n :] == np.uint8(State.BASIC)
    rows = np.where(has_slack, wanted, np.uint8(Row.PIVOTED))
    tolerance = float(work.parameters.crash_tolerance)
    select(sweep_columns, 4 * work.size)(work.model.matrix, work.basis.state, rows, preference, tolerance)
    work.hold(work.n + np.flatnonzero(has_slack & (rows == np.uint8(Row.PIVOTED))))
    work.new_basis()


def _take_values(work: Workspace, start: Start, count: int) -> IntVector:
    """Store the first `count` of the caller's values, and return that many states."""
    if start.x is not None:
        work.basis.x[:count] = start.x[:count] / work.units.scales[:count]
    return np.zeros(count, np.int64) if start.states is None else start.states[:count]


def _move_to(work: Workspace, chosen: NDArray[np.bool_], bounds: Vector) -> None:
    variables = np.flatnonzero(chosen & np.isfinite(bounds[: len(chosen)]))
    work.basis.x[variables] = bounds[variables]
