"""The augmented Lagrangian merit function of Gill, Murray, Saunders and Wright (1986).

    M(x, lambda, s) = F(x) - lambda'r + (1/2) sum rho_i r_i^2,    r = c(x) - s

The slacks s lie within the bounds on c. The line search moves x, lambda and s together, along

    (p, xi, q),    xi = mu - lambda,    q = c + N p - s,

where p and mu solve the subproblem. After an infeasible subproblem the penalties rho count a large
multiple of times, the `scale`, so that M measures only the violations.
"""

import math
from typing import NamedTuple

from nag_e04.jit import IntVector, Record, Vector, kernel
from nag_e04.lssol.state import State
from nag_e04.machine import EPS

LARGEST_PENALTY = 1.0 / EPS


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
def reset_slacks(merit: Merit, scale: float) -> None:
    """Minimize M over the slacks:  s_i = c_i - lambda_i / rho_i,  within its bounds."""
    for i in range(len(merit.c)):
        best = merit.c[i]
        if merit.penalties[i] > 0.0:
            best -= merit.multipliers[i] / (scale * merit.penalties[i])
        merit.slacks[i] = min(max(best, merit.lower[i]), merit.upper[i])


@kernel
def aim_at_solution(merit: Merit) -> None:
    """Set xi and q for a feasible subproblem. lambda_i jumps to mu_i at once, unless that would raise M."""
    reset_slacks(merit, 1.0)
    for i in range(len(merit.c)):
        residual = merit.c[i] - merit.slacks[i]
        if (merit.mu[i] - merit.multipliers[i]) * residual >= 0.0:
            merit.multipliers[i] = merit.mu[i]
        merit.multiplier_step[i] = merit.mu[i] - merit.multipliers[i]
        merit.slack_step[i] = residual + merit.change[i]


@kernel
def aim_at_feasibility(merit: Merit) -> None:
    """Set xi and q for an infeasible subproblem, whose multipliers say nothing about lambda.

    A violated constraint gets a penalty of 1 if it has none, and its slack stays on the bound.
    """
    for i in range(len(merit.c)):
        if merit.penalties[i] == 0.0 and not merit.lower[i] <= merit.c[i] <= merit.upper[i]:
            merit.penalties[i] = 1.0
    reset_slacks(merit, LARGEST_PENALTY)
    for i in range(len(merit.c)):
        follows = merit.lower[i] <= merit.c[i] <= merit.upper[i] and merit.states[i] >= State.FREE
        merit.multiplier_step[i] = 0.0
        merit.slack_step[i] = merit.c[i] - merit.slacks[i] + merit.change[i] if follows else 0.0


@kernel
def update_penalties(merit: Merit, history: PenaltyHistory, slope: float, goal: float) -> None:
    """Make the slope of M at most `goal`, given the `slope` g'p of F.

        phi'(0) = g'p + (lambda - xi)'r - sum rho_i r_i^2

    The least-norm penalties rho* that reach the goal are proportional to r_i^2. A penalty of four times
    rho*_i + margin or more is lowered to the geometric mean of the two.
    """
    largest = fourth_powers = squares = 0.0
    for i in range(len(merit.c)):
        residual = merit.c[i] - merit.slacks[i]
        slope += (merit.multipliers[i] - merit.multiplier_step[i]) * residual
        largest = max(largest, abs(residual))
    shortfall = slope - goal
    unit = 1.0 / largest if largest > 1e-100 and shortfall > 0.0 else 0.0
    for i in range(len(merit.c)):
        share = (merit.c[i] - merit.slacks[i]) * unit
        fourth_powers += (share * share) * (share * share)
    for i in range(len(merit.c)):
        share, penalty = (merit.c[i] - merit.slacks[i]) * unit * unit, merit.penalties[i]
        needed = shortfall * share * share / fourth_powers if unit > 0.0 else 0.0
        if penalty >= 4.0 * (needed + history.margin):
            penalty = math.sqrt(penalty * (needed + history.margin))
        merit.penalties[i] = min(max(needed, penalty), LARGEST_PENALTY)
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
def constraint_terms(
    merit: Merit, scale: float, step: float, c: Vector, change: Vector
) -> tuple[float, float]:
    """M - F and its slope at a step along the line, given c and `change` = N p there.

    phi' - g'p = -xi'r - (lambda - rho r)'(N p - q)
    """
    value = slope = 0.0
    for i in range(len(c)):
        multiplier = merit.multipliers[i] + step * merit.multiplier_step[i]
        residual = c[i] - merit.slacks[i] - step * merit.slack_step[i]
        pull = scale * merit.penalties[i] * residual
        value += (0.5 * pull - multiplier) * residual
        slope += (pull - multiplier) * (change[i] - merit.slack_step[i]) - merit.multiplier_step[i] * residual
    return value, slope
