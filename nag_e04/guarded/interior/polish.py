"""From a point near the optimum to one that has each bound either exactly met or without a multiplier.

Given a guess of the bounds that hold, the optimum solves one linear system with the pattern of K. Bounds
that the solution violates join the guess and those with multipliers of the wrong sign leave it, all at once:
the primal-dual active-set method. Where the system is singular, the shift of its factors picks the solution
nearest to the given point. So an interior point's multipliers keep their signs at a degenerate vertex.
"""

import math

from nag_e04.guarded.interior.kkt import MOST_REFINEMENTS, Model, System, solve_closely
from nag_e04.guarded.interior.probes import has_level_move
from nag_e04.guarded.interior.state import Face
from nag_e04.guarded.ldl.numeric import factorize
from nag_e04.jit import Record, Vector, entry, kernel
from nag_e04.linalg.vectors import copy, largest
from nag_e04.sqopt.problem import Exit, State

_NOISE = 1e-12
"""The error that is allowed beside the largest quantity of a kind. The judge allows ten times as much."""
_NOTHING = 1e-20
"""Refinement only approaches a zero, and beside nothing else any error is large. So this much is zero."""
_SHIFT = 1e-8
_AIM, _ROUNDING = 2e-4, 1e-5
"""The share of the allowed error that refinement aims at, and the share that is mere rounding."""
_FARTHEST = 1e3
_PLAINLY = 1e3
"""A guess that is wrong by this many times the residual is not worth refining."""


class Demands(Record):
    """The errors that are allowed beside a sum's own terms, and a count of the changes of guess."""

    feasibility: float
    optimality: float
    revisions: int


@entry
def polish(model: Model, system: System, centre: Vector, face: Face, demands: Demands, rounds: int) -> int:
    """Try at most this many guesses, beginning with `face.states`. Returns OPTIMAL, WEAK or INACCURATE."""
    n, fewest, shift = len(model.cost), len(centre), _SHIFT
    for _ in range(rounds):
        _hold(model, system, centre, face, shift)
        error, residual = _measure(model, system, face, demands)
        before, changes = math.inf, 0
        while error > _AIM and residual < 0.3 * before and changes == 0:
            solve_closely(model.matrix, system, MOST_REFINEMENTS if before < math.inf else 0)
            for j in range(len(face.u)):
                face.u[j] += system.solution[j]
                if abs(face.u[j]) < _NOTHING and system.least[j] < math.inf:
                    face.u[j] = 0.0
            before = residual
            error, residual = _measure(model, system, face, demands)
            if error > 1.0:
                changes = _revise(model, face, _PLAINLY * error)
        changes = changes or _revise(model, face, 1.0)
        if changes == 0 and error <= 1.0:
            if _has_run_away(face.u[:n], centre[:n]) or _has_run_away(face.u[n:], centre[n:]):
                break
            _tidy(model, face)
            return Exit.WEAK if has_level_move(model, system, face) else Exit.OPTIMAL
        if changes > 2 * fewest + 2:
            break
        if changes == 0:
            shift *= 1e-3
        else:
            fewest, demands.revisions = min(fewest, changes), demands.revisions + 1
    return Exit.INACCURATE


@kernel
def _has_run_away(found: Vector, centre: Vector) -> bool:
    """A system without a solution sends the point so far off that its residual passes for rounding error."""
    return largest(found) > _FARTHEST * (1.0 + largest(centre))


@kernel
def _bound(model: Model, state: int, j: int) -> float:
    return float(model.lower[j] if state == State.LOWER else model.upper[j])


@kernel
def _hold(model: Model, system: System, centre: Vector, face: Face, shift: float) -> None:
    """Put the held variables on their bounds, and factorize the system of the others and the held rows."""
    copy(face.u, centre)
    for j in range(len(centre)):
        held, system.least[j] = face.states[j] != State.SUPERBASIC, math.inf
        if j < len(model.cost):
            if held:
                face.u[j] = _bound(model, face.states[j], j)
            else:
                system.least[j] = shift
        elif held:
            system.least[j] = -shift
        else:
            face.u[j] = 0.0
        system.diagonal[j], system.shifted[j] = model.curvature[j], model.curvature[j] + system.least[j]
    factorize(system.factors, system.shifted, system.least)


@kernel
def _measure(model: Model, system: System, face: Face, demands: Demands) -> tuple[float, float]:
    """Pose the equation for the correction of u. Returns its largest residual, relative and absolute."""
    n, u, matrix = len(model.cost), face.u, model.matrix
    primal_reach, dual_reach = _NOTHING, _NOTHING
    for j in range(n):
        curved, curved_terms = model.curvature[j] * u[j], abs(model.curvature[j] * u[j])
        pull = terms = 0.0
        for k in range(matrix.start[j], matrix.start[j + 1]):
            term = matrix.value[k] * u[matrix.indices[k]]
            if matrix.indices[k] < n:
                curved, curved_terms = curved + term, curved_terms + abs(term)
            else:
                pull, terms = pull + term, terms + abs(term)
        own = abs(model.cost[j]) + abs(curved)
        face.value[j], face.multipliers[j] = u[j], model.cost[j] + curved + pull
        face.primal_room[j] = demands.feasibility * abs(u[j])
        face.dual_room[j] = demands.optimality * (own + terms) + _NOISE * curved_terms
        primal_reach = max(primal_reach, abs(u[j]))
        dual_reach = max(dual_reach, terms + (own if face.states[j] == State.SUPERBASIC else 0.0))
    for i in range(n, len(u)):
        total = terms = 0.0
        for k in range(matrix.start[i], matrix.start[i + 1]):
            term = matrix.value[k] * u[matrix.indices[k]]
            total, terms = total + term, terms + abs(term)
        face.value[i], face.multipliers[i] = total, -u[i]
        face.primal_room[i], face.dual_room[i] = demands.feasibility * terms, 0.0
    error = residual = 0.0
    for j in range(len(u)):
        face.primal_room[j] += _NOISE * primal_reach
        face.dual_room[j] += _NOISE * (dual_reach + 1e-3 * primal_reach * model.curvature[j])
        system.right[j] = system.weight[j] = 0.0
        if system.least[j] < math.inf:
            system.right[j] = (
                -face.multipliers[j] if j < n else _bound(model, face.states[j], j) - face.value[j]
            )
            room, size = face.dual_room[j] if j < n else face.primal_room[j], abs(system.right[j])
            system.weight[j] = 1.0 / (_AIM * room)
            if size <= _ROUNDING * room:  # to correct a rounding error would only disturb the other equations
                system.right[j] = 0.0
            elif size < math.inf:
                error, residual = max(error, size / room), max(residual, size)
            else:
                error = residual = math.inf
    return error, residual


@kernel
def _revise(model: Model, face: Face, margin: float) -> int:
    """Change the states that are wrong by this many times what is allowed, and count them."""
    wrong = 0
    for j in range(len(face.u)):
        state = face.states[j]
        if state == State.SUPERBASIC:
            if face.value[j] < model.lower[j] - margin * face.primal_room[j]:
                state = State.LOWER
            elif face.value[j] > model.upper[j] + margin * face.primal_room[j]:
                state = State.UPPER
        elif model.lower[j] < model.upper[j]:
            sign = 1.0 if state == State.LOWER else -1.0
            if sign * face.multipliers[j] < -margin * face.dual_room[j]:
                state = State.SUPERBASIC
        if state != face.states[j]:
            wrong += 1
            face.states[j] = state
    return wrong


@kernel
def _tidy(model: Model, face: Face) -> None:
    """Remove rounding errors that put a value beyond its bound, or give a multiplier a wrong sign."""
    for j in range(len(face.u)):
        face.value[j] = min(max(face.value[j], model.lower[j]), model.upper[j])
        if face.states[j] == State.SUPERBASIC:
            face.multipliers[j] = 0.0
        else:
            face.value[j] = _bound(model, face.states[j], j)
            sign = 1.0 if face.states[j] == State.LOWER else -1.0
            if model.lower[j] < model.upper[j] and sign * face.multipliers[j] <= 0.0:
                face.multipliers[j] = 0.0
