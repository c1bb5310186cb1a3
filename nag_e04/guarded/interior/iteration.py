"""The main loop of the interior-point method, and its first point."""

import math
from enum import IntEnum

from nag_e04.guarded.interior.kkt import Model, System, multiply
from nag_e04.guarded.interior.newton import GREATEST_SHIFT, LEAST_SHIFTS, factorize_system, take_step
from nag_e04.guarded.interior.state import Iterate, Kind, Progress, Sides, measure
from nag_e04.guarded.ldl.numeric import solve
from nag_e04.jit import IntVector, entry, kernel
from nag_e04.linalg.vectors import add_multiple, copy, fill
from nag_e04.sqopt.problem import State

_PATIENCE, _MOST_ITERATIONS = 15, 500
_FAR = 100.0
"""A bound further off than this, in a scaled problem, says little of where the solution is."""


class Halt(IntEnum):
    """Why the iterations returned."""

    PAUSED = 0
    CONVERGED = 1
    STALLED = 2
    """Most often the problem is infeasible or unbounded."""


@entry
def iterate(
    model: Model, system: System, at: Iterate, sides: Sides, progress: Progress, tolerance: float, most: int
) -> int:
    """Take at most this many iterations towards the tolerance, and return a `Halt`."""
    if progress.rho == 0.0:
        _start(model, system, at, sides, progress)
    last = progress.iterations + most
    while _halt(progress, tolerance) == Halt.PAUSED and progress.iterations < last:
        take_step(model, system, at, sides, progress)
        measure(model, at, sides, progress)
        progress.iterations += 1
        progress.idle += 1
        if progress.merit < progress.best_merit - 0.5:
            progress.best_merit, progress.idle = progress.merit, 0
    _guess_states(model, sides, at.states)
    return _halt(progress, tolerance)


@kernel
def _halt(progress: Progress, tolerance: float) -> int:
    if progress.error <= tolerance:
        return Halt.CONVERGED
    finite = progress.primal_size + progress.dual_size + progress.mu + progress.error < 1e30
    hopeful = finite and progress.idle <= _PATIENCE and progress.iterations < _MOST_ITERATIONS
    return Halt.PAUSED if hopeful else Halt.STALLED


@kernel
def _guess_states(model: Model, sides: Sides, states: IntVector) -> None:
    """A side holds if the last step shrank its slack by more than its multiplier."""
    for j in range(len(states)):
        states[j] = State.LOWER if model.lower[j] == model.upper[j] else State.SUPERBASIC
    for k in range(len(sides.t)):
        if sides.dt[k] * sides.z[k] < sides.dz[k] * sides.t[k]:
            j = sides.owner[k]
            if states[j] == State.SUPERBASIC or sides.t[k] < sides.t[k - 1]:
                states[j] = State.LOWER if sides.sign[k] > 0.0 else State.UPPER


@kernel
def _start(model: Model, system: System, at: Iterate, sides: Sides, progress: Progress) -> None:
    """Much as Mehrotra does: the least x that satisfies the rows, and the least multipliers for it."""
    n, count, u, nearest = len(model.cost), 0, at.u, at.kept
    for j in range(len(u)):
        nearest[j] = min(max(0.0, model.lower[j]), model.upper[j])
        u[j] = nearest[j] if j < n else 0.0
        for sign in (1.0, -1.0):
            bound = model.lower[j] if sign > 0.0 else model.upper[j]
            if abs(bound) < math.inf and (at.kind[j] == Kind.VARIABLE or at.kind[j] == Kind.INEQUALITY):
                sides.owner[count], sides.sign[count], sides.bound[count] = j, sign, bound
                count += 1
    fill(sides.theta, 1.0)
    progress.rho = progress.delta = 100.0 * GREATEST_SHIFT
    factorize_system(model, system, at, sides, progress)
    multiply(model.matrix, model.curvature, u, at.value)
    for j in range(len(u)):
        system.right[j] = 0.0 if j < n else nearest[j] - at.value[j]
    solve(system.factors, system.right, system.solution)
    add_multiple(u[:n], 1.0, system.solution)
    multiply(model.matrix, model.curvature, u, at.value)
    for j in range(len(u)):
        system.right[j] = -model.cost[j] - at.value[j] if j < n else 0.0
    solve(system.factors, system.right, system.solution)
    copy(at.value[:n], u)
    copy(u[n:], system.solution[n:])
    multiply(model.matrix, model.curvature, u, at.residual)
    _move_inside(model, at, sides)
    measure(model, at, sides, progress)
    progress.rho = progress.delta = GREATEST_SHIFT
    progress.least_shifts, progress.best_merit = LEAST_SHIFTS, math.inf


@kernel
def _move_inside(model: Model, at: Iterate, sides: Sides) -> None:
    """Give each slack and multiplier a margin: the worst violation of its kind, and part of a usual size."""
    n, t, z = len(model.cost), sides.t, sides.z
    worst_t = worst_z = sum_t = sum_z = 0.0
    for k in range(len(t)):
        j = sides.owner[k]
        t[k] = sides.sign[k] * (at.value[j] - sides.bound[k])
        z[k] = sides.sign[k] * (model.cost[j] + at.residual[j] if j < n else -at.u[j])
        worst_t, worst_z = max(worst_t, -t[k]), max(worst_z, -z[k])
        sum_t, sum_z = sum_t + abs(at.value[j]) + min(abs(t[k]), _FAR), sum_z + abs(z[k])
    margin_t = max(worst_t + 0.3 * sum_t / max(len(t), 1), 0.1)
    margin_z = max(worst_z + 0.3 * sum_z / max(len(t), 1), 0.1)
    for k in range(len(t)):
        t[k] = max(t[k], 0.0) + margin_t
        z[k] = min(max(z[k], 0.0) + margin_z, _FAR * margin_t * margin_z / t[k])
