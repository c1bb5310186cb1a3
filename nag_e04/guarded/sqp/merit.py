"""The augmented Lagrangian merit function of Gill, Murray, Saunders and Wright (1986).

    M(x, lambda, s) = F(x) - lambda'r + (1/2) sum rho_i r_i^2,    r = c(x) - s

The slacks s lie within the bounds on c. The line search moves x, lambda and s together: towards the
solution p of the subproblem, its multipliers mu, and the linearized constraints c + N p.

A constraint that an elastic subproblem leaves violated has no part in r. It adds its violation, times the
weight that the subproblem gave it.
"""

import math
from typing import NamedTuple

from nag_e04.jit import IntVector, Record, Vector, kernel
from nag_e04.lssol.state import State

_LARGEST_PENALTY = 1e60


class Merit(NamedTuple):
    """One element for each nonlinear constraint. The first six are views of the iterate and the QP."""

    c: Vector
    lower: Vector
    upper: Vector
    change: Vector
    """N p."""
    mu: Vector
    states: IntVector
    multipliers: Vector
    slacks: Vector
    penalties: Vector
    multiplier_step: Vector
    slack_step: Vector


class PenaltyHistory(Record):
    """What keeps the penalties from being lowered infinitely often."""

    margin: float
    """How far above its need a penalty must be to be lowered. Doubles when their norm turns round."""
    norm: float
    trend: int


@kernel
def reset_slacks(merit: Merit) -> None:
    """Minimize M over the slacks, within their bounds."""
    for i in range(len(merit.c)):
        best = merit.c[i]
        if merit.penalties[i] > 0.0:
            best -= merit.multipliers[i] / merit.penalties[i]
        merit.slacks[i] = min(max(best, merit.lower[i]), merit.upper[i])


@kernel
def aim_at_subproblem(merit: Merit, weight: float) -> float:
    """Set the steps in lambda and s. A multiplier jumps to mu at once if that lowers M.

    Returns what p promises to change in the cost of the constraints that it leaves violated.
    """
    promise = 0.0
    for i in range(len(merit.c)):
        if merit.states[i] < State.FREE:
            merit.slacks[i], merit.multipliers[i], merit.multiplier_step[i] = merit.c[i], 0.0, 0.0
            after = _excess(merit.c[i] + merit.change[i], merit.lower[i], merit.upper[i])
            promise += weight * (after - _excess(merit.c[i], merit.lower[i], merit.upper[i]))
            continue
        residual = merit.c[i] - merit.slacks[i]
        if (merit.mu[i] - merit.multipliers[i]) * residual > 0.0:
            merit.multipliers[i] = merit.mu[i]
        merit.multiplier_step[i] = merit.mu[i] - merit.multipliers[i]
        merit.slack_step[i] = residual + merit.change[i]
    return promise


@kernel
def update_penalties(merit: Merit, history: PenaltyHistory, slope: float, goal: float) -> float:
    """Make the slope of M at most `goal`, given the `slope` of its terms that have no r. Returns that slope.

    The least-norm penalties that do so are proportional to r_i^2. Those far above their need are lowered.
    """
    largest = fourth_powers = squares = 0.0
    for i in range(len(merit.c)):
        residual = merit.c[i] - merit.slacks[i]
        slope += (merit.multipliers[i] - merit.multiplier_step[i]) * residual
        largest = max(largest, abs(residual))
    shortfall = slope - goal
    scale = 1.0 / largest if largest > 1e-100 and shortfall > 0.0 else 0.0
    for i in range(len(merit.c)):
        share = (merit.c[i] - merit.slacks[i]) * scale
        fourth_powers += (share * share) * (share * share)
    for i in range(len(merit.c)):
        residual, penalty = merit.c[i] - merit.slacks[i], merit.penalties[i]
        share = residual * scale * scale
        needed = min(shortfall * share * share / fourth_powers, _LARGEST_PENALTY) if scale > 0.0 else 0.0
        if penalty >= 4.0 * (needed + history.margin):
            penalty = math.sqrt(penalty * (needed + history.margin))
        merit.penalties[i] = max(needed, penalty)
        squares += merit.penalties[i] * merit.penalties[i]
        slope -= merit.penalties[i] * residual * residual
    _note_trend(history, math.sqrt(squares))
    return slope


@kernel
def _note_trend(history: PenaltyHistory, norm: float) -> None:
    if norm != history.norm:
        trend = 1 if norm > history.norm else -1
        if trend == -history.trend:
            history.margin *= 2.0
        history.norm, history.trend = norm, trend


@kernel
def constraint_terms(
    merit: Merit, weight: float, step: float, c: Vector, change: Vector
) -> tuple[float, float]:
    """M - F and its slope at a step along the line, given c and `change` = N p there."""
    value = slope = 0.0
    for i in range(len(c)):
        if merit.states[i] < State.FREE:
            value += weight * _excess(c[i], merit.lower[i], merit.upper[i])
            slope += weight * change[i] * (int(c[i] > merit.upper[i]) - int(c[i] < merit.lower[i]))
            continue
        multiplier = merit.multipliers[i] + step * merit.multiplier_step[i]
        residual = c[i] - (merit.slacks[i] + step * merit.slack_step[i])
        pull = merit.penalties[i] * residual
        value += (0.5 * pull - multiplier) * residual
        slope += (pull - multiplier) * (change[i] - merit.slack_step[i]) - merit.multiplier_step[i] * residual
    return value, slope


@kernel
def _excess(value: float, lower: float, upper: float) -> float:
    return max(0.0, lower - value, value - upper)


@kernel
def sum_of_violations(merit: Merit, c: Vector, step: float) -> float:
    """How far c + step * N p lies outside its bounds, in the one-norm."""
    total = 0.0
    for i in range(len(c)):
        total += _excess(c[i] + step * merit.change[i], merit.lower[i], merit.upper[i])
    return total
