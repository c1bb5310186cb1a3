"""One iteration: Mehrotra's predictor and corrector, and then Gondzio's corrections of centrality.

Newton's equations are shifted as in a proximal method that is centred on the current point: a step in x costs
rho, and one in a multiplier delta. That keeps the iterates finite when the feasible set has no interior.
"""

import math

from nag_e04.guarded.interior.kkt import Model, System, solve_closely
from nag_e04.guarded.interior.state import Iterate, Kind, Progress, Sides
from nag_e04.guarded.ldl.numeric import factorize, solve
from nag_e04.jit import Vector, kernel
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, largest

GREATEST_SHIFT, LEAST_SHIFTS = 1e-9, 1e-24
_FORCING, _ROUNDING = 0.1, 1e-12
"""A step may leave an error of this share of the present residual, or else of the solution's size."""
_REFINEMENTS, _ATTEMPTS = 4, 4
_EARLY = 1e-3
"""While the error is above this and falling, the factors are accurate enough to go unchecked."""


@kernel
def take_step(model: Model, system: System, at: Iterate, sides: Sides, progress: Progress) -> None:
    """Move to the next iterate."""
    n, t, z, dt, dz = len(model.cost), sides.t, sides.z, sides.dt, sides.dz
    primal_weight = 1.0 / max(_FORCING * progress.primal_residual, _ROUNDING * progress.primal_size)
    dual_weight = 1.0 / max(_FORCING * progress.dual_residual, _ROUNDING * progress.dual_size)
    for j in range(len(at.u)):
        system.weight[j] = 0.0 if at.kind[j] == Kind.IDLE else dual_weight if j < n else primal_weight
    for _ in range(_ATTEMPTS):
        delta = progress.delta
        for k in range(len(t)):
            sides.theta[k], sides.target[k] = z[k] / (t[k] + delta * z[k]), -t[k] * z[k]
        spoilt = factorize_system(model, system, at, sides, progress)
        _direction(model, system, at, sides, 0)
        share = _aim(sides, progress.mu)
        easy = spoilt == 0 and progress.idle == 0 and progress.error > _EARLY
        refinements = 0 if easy else _REFINEMENTS
        if _direction(model, system, at, sides, refinements) * _FORCING < 3.0 or spoilt == 0:
            break
        progress.rho, progress.delta = 30.0 * progress.rho, 30.0 * progress.delta
        progress.least_shifts = progress.rho * progress.delta
    primal, dual = _recentre(
        model, system, at, sides, share**3 * progress.mu, progress.correctors, refinements
    )
    fraction = 1.0 - min(max(0.1 * share, 1e-4), 0.005)
    primal, dual = min(1.0, fraction * primal), min(1.0, fraction * dual)
    add_multiple(t, primal, dt)
    add_multiple(z, dual, dz)
    add_multiple(at.u[:n], primal, system.solution)
    add_multiple(at.u[n:], dual, system.solution[n:])
    progress.step = min(primal, dual)
    moves = largest(system.solution[:n]) * dual_weight, largest(system.solution[n:]) * primal_weight
    _choose_shifts(progress, moves[0], moves[1])


@kernel
def factorize_system(model: Model, system: System, at: Iterate, sides: Sides, progress: Progress) -> int:
    """Eliminate the sides, whose `theta` is set. Returns the number of pivots that rounding has spoilt."""
    diagonal, rho, delta = system.diagonal, progress.rho, progress.delta
    fill(diagonal, 0.0)
    for k in range(len(sides.t)):
        diagonal[sides.owner[k]] += sides.theta[k]
    for j in range(len(diagonal)):
        if at.kind[j] == Kind.VARIABLE:
            system.least[j] = diagonal[j] + rho
            diagonal[j] += model.curvature[j]
        elif at.kind[j] == Kind.IDLE:
            system.least[j] = math.inf
        else:
            diagonal[j] = -1.0 / diagonal[j] if at.kind[j] == Kind.INEQUALITY else 0.0
            system.least[j] = diagonal[j] - delta
        system.shifted[j] = system.least[j] + model.curvature[j]
    return factorize(system.factors, system.shifted, system.least)


@kernel
def _direction(model: Model, system: System, at: Iterate, sides: Sides, refinements: int) -> float:
    """Newton's step, for the changes in t z that `sides.target` asks for. Returns its weighted error."""
    n, change, error = len(model.cost), at.change, 0.0
    for k in range(len(sides.t)):
        sides.dz[k] = sides.theta[k] * (sides.target[k] / sides.z[k] - sides.residual[k])
    fill(change, 0.0)
    for k in range(len(sides.t)):
        change[sides.owner[k]] += sides.sign[k] * sides.dz[k]
    for j in range(n):
        system.right[j] = change[j] - at.residual[j]
    for j in range(n, len(change)):
        system.right[j] = -change[j] * system.diagonal[j] - at.residual[j]
    if refinements > 0:
        error = solve_closely(model.matrix, system, refinements)
    else:
        solve(system.factors, system.right, system.solution)
    copy(change[:n], system.solution)
    for j in range(n, len(change)):
        change[j] = system.right[j] - system.solution[j] * system.diagonal[j]
    for k in range(len(sides.t)):
        sides.dz[k] -= sides.theta[k] * sides.sign[k] * change[sides.owner[k]]
    for k in range(len(sides.t)):
        sides.dt[k] = (sides.target[k] - sides.t[k] * sides.dz[k]) / sides.z[k]
    return error


@kernel
def _reach(v: Vector, change: Vector) -> float:
    """The step that takes the first element of v to zero, or else a little more than a whole one."""
    step = 1.01
    for k in range(len(v)):
        if v[k] + step * change[k] < 0.0:
            step = -v[k] / change[k]
    return step


@kernel
def _aim(sides: Sides, mu: float) -> float:
    """From the predictor, the corrector's target. Returns the share of mu that the predictor would leave."""
    t, z, dt, dz = sides.t, sides.z, sides.dt, sides.dz
    primal, dual = min(1.0, _reach(t, dt)), min(1.0, _reach(z, dz))
    change = primal * dot(dt, z) + dual * dot(t, dz) + primal * dual * dot(dt, dz)
    share = min(max(1.0 + change / (mu * len(t)), 0.0), 1.0) if mu > 0.0 else 0.0
    trust = 1.0 if min(primal, dual) > 0.03 else primal * dual  # a blocked predictor foretells little
    for k in range(len(t)):
        sides.target[k] += share * share * share * mu - trust * dt[k] * dz[k]
    return share


@kernel
def _recentre(
    model: Model, system: System, at: Iterate, sides: Sides, centre: float, most: int, refinements: int
) -> tuple[float, float]:
    """Correct the products t z that a longer step would take far from `centre`. Returns the longest steps."""
    t, z, dt, dz = sides.t, sides.z, sides.dt, sides.dz
    primal, dual = _reach(t, dt), _reach(z, dz)
    for _ in range(most):
        if min(primal, dual) > 0.9:
            break
        copy(sides.kept_dt, dt)
        copy(sides.kept_dz, dz)
        copy(at.kept, system.solution)
        longer_primal, longer_dual = min(1.0, 1.2 * primal + 0.2), min(1.0, 1.2 * dual + 0.2)
        for k in range(len(t)):
            product = (t[k] + longer_primal * dt[k]) * (z[k] + longer_dual * dz[k])
            sides.target[k] += max(min(max(product, 0.1 * centre), 10.0 * centre) - product, -10.0 * centre)
        _direction(model, system, at, sides, refinements)
        longer_primal, longer_dual = _reach(t, dt), _reach(z, dz)
        gain = longer_primal + longer_dual - primal - dual
        if not gain > 0.0:
            copy(dt, sides.kept_dt)
            copy(dz, sides.kept_dz)
            copy(system.solution, at.kept)
            break
        primal, dual = longer_primal, longer_dual
        if gain < 0.05:
            break
    return primal, dual


@kernel
def _choose_shifts(progress: Progress, primal_move: float, dual_move: float) -> None:
    """A shift leaves an error of itself times the step. Make that small beside the error allowed."""
    rho = max(min(GREATEST_SHIFT, 0.03 / (primal_move + 1e-30)), 0.01 * progress.rho, 1e-16)
    delta = max(min(GREATEST_SHIFT, 0.03 / (dual_move + 1e-30)), 0.01 * progress.delta, 1e-16)
    lift = math.sqrt(max(1.0, progress.least_shifts / (rho * delta)))
    progress.rho, progress.delta = lift * rho, lift * delta
    progress.least_shifts = max(0.1 * progress.least_shifts, LEAST_SHIFTS)
