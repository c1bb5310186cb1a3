"""The augmented Lagrangian merit function of Gill, Murray, Saunders and Wright (1986).

    M(x, lambda, s) = F(x) - lambda'r + (1/2) sum rho_i r_i^2,    r = c(x) - s

The slacks s lie within the bounds on c. The line search moves x, lambda and s together: towards the
solution p of the subproblem, its multipliers mu, and the linearized constraints c + N p.
"""

import math
from typing import NamedTuple

from nag_e04.jit import Record, Vector, kernel

_LARGEST_PENALTY = 1e60


class Merit(NamedTuple):
    """One element for each nonlinear constraint."""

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
def reset_slacks(merit: Merit, c: Vector, lower: Vector, upper: Vector) -> None:
    """Minimize M over the slacks, within their bounds."""
    for i in range(len(c)):
        best = c[i]
        if merit.penalties[i] > 0.0:
            best -= merit.multipliers[i] / merit.penalties[i]
        merit.slacks[i] = min(max(best, lower[i]), upper[i])


@kernel
def aim_at_subproblem(merit: Merit, c: Vector, change: Vector, mu: Vector) -> None:
    """Set the steps in lambda and s, given `change` = N p. A multiplier jumps to mu if that lowers M."""
    for i in range(len(c)):
        residual = c[i] - merit.slacks[i]
        if (mu[i] - merit.multipliers[i]) * residual > 0.0:
            merit.multipliers[i] = mu[i]
        merit.multiplier_step[i] = mu[i] - merit.multipliers[i]
        merit.slack_step[i] = residual + change[i]


@kernel
def update_penalties(merit: Merit, history: PenaltyHistory, c: Vector, shortfall: float) -> None:
    """Make the slope of M at most -p'Hp/2, where `shortfall` = g'p + p'Hp/2.

    The least-norm penalties that do so are proportional to r_i^2. Those far above their need are lowered.
    """
    largest = fourth_powers = squares = 0.0
    for i in range(len(c)):
        residual = c[i] - merit.slacks[i]
        shortfall += (merit.multipliers[i] - merit.multiplier_step[i]) * residual
        largest = max(largest, abs(residual))
    scale = 1.0 / largest if largest > 1e-100 and shortfall > 0.0 else 0.0
    for i in range(len(c)):
        share = (c[i] - merit.slacks[i]) * scale
        fourth_powers += (share * share) * (share * share)
    for i in range(len(c)):
        share = (c[i] - merit.slacks[i]) * scale * scale
        needed = min(shortfall * share * share / fourth_powers, _LARGEST_PENALTY) if scale > 0.0 else 0.0
        penalty = merit.penalties[i]
        if penalty >= 4.0 * (needed + history.margin):
            penalty = math.sqrt(penalty * (needed + history.margin))
        merit.penalties[i] = max(needed, penalty)
        squares += merit.penalties[i] * merit.penalties[i]
    _note_trend(history, math.sqrt(squares))


@kernel
def _note_trend(history: PenaltyHistory, norm: float) -> None:
    if norm != history.norm:
        trend = 1 if norm > history.norm else -1
        if trend == -history.trend:
            history.margin *= 2.0
        history.norm, history.trend = norm, trend


@kernel
def constraint_terms(merit: Merit, step: float, c: Vector, change: Vector) -> tuple[float, float]:
    """M - F and its slope at a step along the line, given c and `change` = N p there."""
    value = slope = 0.0
    for i in range(len(c)):
        multiplier = merit.multipliers[i] + step * merit.multiplier_step[i]
        residual = c[i] - (merit.slacks[i] + step * merit.slack_step[i])
        pull = merit.penalties[i] * residual
        value += (0.5 * pull - multiplier) * residual
        slope += (pull - multiplier) * (change[i] - merit.slack_step[i]) - merit.multiplier_step[i] * residual
    return value, slope


@kernel
def sum_of_violations(c: Vector, change: Vector, step: float, lower: Vector, upper: Vector) -> float:
    """How far c + step * change lies outside its bounds, in the one-norm."""
    total = 0.0
    for i in range(len(c)):
        value = c[i] + step * change[i]
        total += max(0.0, lower[i] - value, value - upper[i])
    return total
