"""The iterate of the interior-point method, and how far it is from optimal.

Each finite bound of a variable or of an inequality row is a *side*, with a slack t > 0 and a multiplier
z > 0. With v = (x, Ax), the iterations apply Newton's method to

    c + Hx - A'y - sum of sign * z = 0      over the sides of each variable,
    (Ax)_i = b_i                            for an equality row,
    y_i = sum of sign * z                   over the sides of any other row,
    sign * (v - bound) = t,   t z = mu      for each side,

while mu falls to zero. None of the equations need hold at the start.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from nag_e04.guarded.interior.kkt import Model, multiply
from nag_e04.jit import IntVector, Record, Vector, entry, kernel
from nag_e04.linalg.vectors import add_multiple, dot, fill

_SMALL = 1e-3
"""The size that is assumed for a solution or an objective that tends to zero. The problem is scaled."""


class Kind(IntEnum):
    """The part that a variable or row plays."""

    IDLE = 0
    """A fixed variable, or a row without bounds."""
    VARIABLE = 1
    EQUALITY = 2
    INEQUALITY = 3


class Progress(Record):
    """The scalars of the iterations."""

    iterations: int
    correctors: int
    """The most centring corrections that an iteration may try."""
    mu: float
    objective: float
    primal_residual: float
    dual_residual: float
    primal_size: float
    dual_size: float
    error: float
    """The largest of the relative residuals and the relative duality gap."""
    merit: float
    """The logarithm of their product."""
    best_merit: float
    idle: int
    """The iterations since `best_merit` was set."""
    step: float
    rho: float
    """The shift of the variables' diagonal."""
    delta: float
    """That of the rows and sides."""
    least_shifts: float
    """The product of the shifts below which the factors are not to be trusted."""


class Sides(NamedTuple):
    """The finite bounds."""

    owner: IntVector
    sign: Vector
    """1 for a lower bound and -1 for an upper one."""
    bound: Vector
    t: Vector
    z: Vector
    residual: Vector
    theta: Vector
    """z / t, kept finite by the shift."""
    target: Vector
    """The change that is wanted in t z."""
    dt: Vector
    dz: Vector
    kept_dt: Vector
    kept_dz: Vector


class Iterate(NamedTuple):
    """Vectors over the variables and rows."""

    kind: IntVector
    states: IntVector
    """The guess of the bounds that will hold."""
    u: Vector
    value: Vector
    """v."""
    residual: Vector
    """Of the first equation for a variable, and of the second for an equality row."""
    change: Vector
    kept: Vector


class Face(NamedTuple):
    """A point with the bounds that hold there."""

    states: IntVector
    u: Vector
    value: Vector
    """x and A x."""
    multipliers: Vector
    primal_room: Vector
    """How far each value may lie beyond a bound."""
    dual_room: Vector


@entry
def classify(lower: Vector, upper: Vector, n: int, kind: IntVector) -> tuple[int, int]:
    """Fill `kind`. Returns the numbers of sides, and of idle variables and rows."""
    sides = idle = 0
    for j in range(len(kind)):
        finite = int(lower[j] > -math.inf) + int(upper[j] < math.inf)
        if lower[j] == upper[j]:
            kind[j] = Kind.IDLE if j < n else Kind.EQUALITY
        else:
            kind[j] = Kind.VARIABLE if j < n else Kind.INEQUALITY if finite else Kind.IDLE
            sides += finite
        idle += int(kind[j] == Kind.IDLE)
    return sides, idle


@kernel
def measure(model: Model, at: Iterate, sides: Sides, progress: Progress) -> None:
    """The residuals, and their sizes."""
    n, u, residual = len(model.cost), at.u, at.residual
    for j in range(n, len(u)):
        u[j] = 0.0 if at.kind[j] == Kind.INEQUALITY else u[j]
    fill(at.change, 0.0)
    for k in range(len(sides.t)):
        at.change[sides.owner[k]] -= sides.sign[k] * sides.z[k]
    add_multiple(u[n:], 1.0, at.change[n:])
    multiply(model.matrix, model.curvature, u, at.value)
    objective = dot(model.cost, u) + 0.5 * (dot(u[:n], at.value) - dot(u[n:], at.value[n:]))
    primal, dual, primal_size, dual_size = 0.0, 0.0, _SMALL, _SMALL
    for j in range(n):
        residual[j] = 0.0
        if at.kind[j] == Kind.VARIABLE:
            residual[j] = model.cost[j] + at.value[j] + at.change[j]
            dual, dual_size = max(dual, abs(residual[j])), max(dual_size, abs(at.value[j]))
            primal_size = max(primal_size, abs(u[j]))
        at.value[j] = u[j]
    for j in range(n, len(u)):
        residual[j] = at.value[j] - model.lower[j] if at.kind[j] == Kind.EQUALITY else 0.0
        primal, dual_size = max(primal, abs(residual[j])), max(dual_size, abs(u[j]))
    for k in range(len(sides.t)):
        sides.residual[k] = sides.sign[k] * (at.value[sides.owner[k]] - sides.bound[k]) - sides.t[k]
        primal = max(primal, abs(sides.residual[k]) - 1e-14 * sides.t[k])
    products = dot(sides.t, sides.z)
    gap = (products + abs(dot(u, residual)) + abs(dot(sides.z, sides.residual))) / (abs(objective) + _SMALL)
    progress.mu, progress.objective = products / max(len(sides.t), 1), objective
    progress.primal_residual, progress.primal_size = primal, primal_size
    progress.dual_residual, progress.dual_size = dual, dual_size
    primal, dual = primal / primal_size, dual / dual_size
    progress.error = max(primal, dual, gap) if gap < math.inf else math.inf
    progress.merit = math.log(max(primal, 1e-13) * max(dual, 1e-13) * max(gap, 1e-14))
