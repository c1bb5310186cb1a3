"""The search direction of Gill and Murray's limited-memory method (1979).

No matrix is stored. With a step s and the change y of the gradient along it, let

    BFGS(H, s, y) = (I - s y' / y's) H (I - y s' / y's) + s s' / y's.

The direction is -H g, where H is the inverse of a diagonal D, updated with the pair that sums the steps since
the last restart, and then with the latest pair.
"""

import math
from typing import NamedTuple

from nag_e04.jit import Record, Vector, entry, kernel
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, norm
from nag_e04.machine import EPS

FIRST_THETA = 0.01


class Pair(NamedTuple):
    """A change of x, and that of the gradient."""

    s: Vector
    y: Vector


class Status(Record):
    """The scalars of the method."""

    objective: float
    slope: float
    """g'p."""
    norm_g: float
    norm_x: float
    norm_p: float
    norm_y: float
    fall: float
    """Of the objective, in the last step."""
    cycle: int
    """The steps since the last restart; 0 at the start."""
    cycle_fall: float
    theta: float
    """A step that falls by less than this share of `cycle_fall` causes a restart."""


class State(NamedTuple):
    """The iterate, and what the method remembers."""

    x: Vector
    g: Vector
    p: Vector
    diagonal: Vector
    latest: Pair
    summed: Pair
    status: Status


@entry
def start(state: State) -> None:
    """D = I and p = -g."""
    fill(state.diagonal, 1.0)
    state.status.theta = FIRST_THETA
    _scaled_descent(state)
    _measure(state)


@entry
def advance(state: State, step: float, objective: float, gradient: Vector) -> None:
    """Go to x + step p, which has this objective and gradient, and find the next direction."""
    x, g, p, _, (s, y), summed, status = state
    for j in range(len(x)):
        s[j], y[j] = step * p[j], gradient[j] - g[j]
        x[j] += s[j]
    curvature = dot(y, s)
    if curvature > 0.0:
        _update_diagonal(state, curvature)
    copy(g, gradient)
    restart = _is_restart_due(state, status.objective - objective)
    status.objective, status.norm_y = objective, norm(y)
    _quasi_newton(state, curvature, 0.0 if restart else dot(summed.y, summed.s))
    if not -math.inf < dot(g, p) < 0.0:
        _scaled_descent(state)
    if restart:
        fill(summed.s, 0.0)
        fill(summed.y, 0.0)
        status.cycle, status.cycle_fall = 0, 0.0
    add_multiple(summed.s, 1.0, s)
    add_multiple(summed.y, 1.0, y)
    status.cycle += 1
    _measure(state)


@kernel
def _update_diagonal(state: State, curvature: float) -> None:
    """D_j <- D_j + g_j^2 / g'p + y_j^2 / y's: the diagonal of the BFGS update, with the old g and p.

    If the condition k of D then exceeds K = 1 / (100 sqrt(n) eps), D is raised to the power log K / log k.
    """
    d, g, y = state.diagonal, state.g, state.latest.y
    least, greatest = math.inf, 0.0
    for j in range(len(d)):
        d[j] = d[j] + g[j] * g[j] / state.status.slope + y[j] * y[j] / curvature
        if not 0.0 < d[j] < math.inf:
            d[j] = 1.0
        least, greatest = min(least, d[j]), max(greatest, d[j])
    limit = 1.0 / (100.0 * math.sqrt(len(d)) * EPS)
    if greatest > limit * least:
        power = math.log(limit) / (math.log(greatest) - math.log(least))
        for j in range(len(d)):
            d[j] = d[j] ** power


@kernel
def _is_restart_due(state: State, fall: float) -> bool:
    """After n - 1 steps, or a poor one. theta follows how the first step of a cycle fares."""
    status = state.status
    if status.cycle == 1:
        status.theta *= 2.0 if fall > 2.0 * status.fall else 0.5 if fall < 0.5 * status.fall else 1.0
    status.fall = fall
    status.cycle_fall += fall
    return not 0 < status.cycle < len(state.x) - 1 or fall < status.theta * status.cycle_fall


@kernel
def _quasi_newton(state: State, latest_curvature: float, summed_curvature: float) -> None:
    """p = -BFGS(BFGS(D^-1, summed), latest) g. A pair whose curvature y's is not positive is left out."""
    p = state.p
    for j in range(len(p)):
        p[j] = -state.g[j]
    latest = _project(p, state.latest, latest_curvature)
    summed = _project(p, state.summed, summed_curvature)
    for j in range(len(p)):
        p[j] /= state.diagonal[j]
    _restore(p, state.summed, summed_curvature, summed)
    _restore(p, state.latest, latest_curvature, latest)


@kernel
def _project(v: Vector, pair: Pair, curvature: float) -> float:
    """v <- v - t y, with t = s'v / y's. Returns t."""
    if not curvature > 0.0:
        return 0.0
    t = dot(pair.s, v) / curvature
    add_multiple(v, -t, pair.y)
    return t


@kernel
def _restore(v: Vector, pair: Pair, curvature: float, t: float) -> None:
    """v <- v + (t - y'v / y's) s."""
    if curvature > 0.0:
        add_multiple(v, t - dot(pair.y, v) / curvature, pair.s)


@kernel
def _scaled_descent(state: State) -> None:
    for j in range(len(state.p)):
        state.p[j] = -state.g[j] / state.diagonal[j]


@kernel
def _measure(state: State) -> None:
    status = state.status
    status.slope = dot(state.g, state.p)
    status.norm_g, status.norm_x, status.norm_p = norm(state.g), norm(state.x), norm(state.p)


@entry
def slope_along(p: Vector, gradient: Vector) -> float:
    """g'p at a trial point."""
    return dot(p, gradient)
