"""Safeguards for a least-squares step whose Hessian has just been reset to J'J.

Such a step rests on the model f(x + p) = f + J p. What the model misses at the trial point,
e = f(x + p) - f - J p, gives a *correction* q = -Z (Z'HZ)^-1 Z'J'e, at the price of two triangular solves.

- If q is not small beside p, the model is not to be trusted that far. H gains a Levenberg-Marquardt
  term, and the subproblem is solved again.
- If q is small but the merit has not fallen as promised, x + p + q is tried. That follows a curved valley,
  where a search along p would creep.
- Otherwise the ordinary line search goes on.

Lengths are measured with each variable scaled by the length of its column of J.
"""

import math
from enum import IntEnum

from nag_e04.guarded.sqp.line_search import Search
from nag_e04.guarded.sqp.merit import Merit
from nag_e04.guarded.sqp.state import Guard, Iterate, Status, Subproblem, Trial
from nag_e04.jit import Vector, kernel
from nag_e04.linalg.triangular import solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill
from nag_e04.lssol.state import State
from nag_e04.lssol.transform import from_q_basis, multiply_rows, to_q_basis

_GOOD, _POOR, _SUFFICIENT = 0.75, 0.25, 1e-4
"""Shares of the promised decrease."""
_MOST_BEND = 0.5
"""The length of a correction, as a share of the step's."""
_MOST_CORRECTIONS = 6
_FADING = 0.2


class Advice(IntEnum):
    """What to do about a trial point."""

    SEARCH = 0
    """Hand it to the line search."""
    MOVED = 1
    """Evaluate again: p has changed."""
    TAKE = 2
    DAMP = 3


@kernel
def begin_safeguards(
    scales: Vector, p: Vector, merit: Merit, search: Search, status: Status, guard: Guard
) -> None:
    """Decide whether they apply: not with a nonlinear constraint active, nor to a step lost in noise."""
    guard.corrections, guard.scaled_square = 0, _scaled_square(scales, p)
    guard.applies = guard.fresh and status.weight == 0.0 and 0.0 < guard.scaled_square < math.inf
    for i in range(len(merit.states)):
        guard.applies = guard.applies and merit.states[i] == State.FREE
    guard.examining = guard.applies and min(status.curvature, -search.slope0) > 1e4 * search.noise


@kernel
def advise(
    iterate: Iterate, trial: Trial, qp: Subproblem, search: Search, status: Status, guard: Guard, merit: float
) -> int:
    """Judge the first trial point of a search, or a corrected one, by its merit."""
    if guard.corrections < 0:
        return Advice.TAKE if merit < search.merit0 else Advice.DAMP
    share = (search.merit0 - merit) / (-0.5 * search.slope0)
    if guard.corrections > 0 and not share > guard.share:
        if not guard.share > _SUFFICIENT:
            return Advice.DAMP
        _move_p(qp, -1.0)
        guard.corrections = -1
        return Advice.MOVED
    if merit == math.inf:
        return Advice.DAMP
    guard.share = share
    gain = _correction(iterate, trial, qp, search.step, guard.corrections == 0)
    if guard.corrections == 0:
        bend = _MOST_BEND * search.step * search.step  # a correction grows with the square of the step
        if not _scaled_square(iterate.scales, qp.point.rates) <= bend * bend * guard.scaled_square:
            return Advice.DAMP
        if search.step < 1.0:
            return Advice.DAMP if guard.troubled else Advice.SEARCH
        if share > _POOR and not guard.troubled:
            return Advice.SEARCH
    worthwhile = share <= _GOOD and gain > 0.05 * status.curvature and guard.corrections < _MOST_CORRECTIONS
    if worthwhile and _has_room(qp):
        _move_p(qp, 1.0)
        guard.corrections, guard.troubled = guard.corrections + 1, True
        return Advice.MOVED
    if not share > _SUFFICIENT:
        return Advice.DAMP
    return Advice.TAKE if guard.corrections > 0 or guard.damping > 0.0 else Advice.SEARCH


@kernel
def _correction(iterate: Iterate, trial: Trial, qp: Subproblem, step: float, first: bool) -> float:
    """Put in `point.rates` what the correction adds to the last one, and R Q' times that in `point.change`.

    Returns its square in the metric of H. `factors.gradient` keeps R Q'q.
    """
    point, factors, working = qp.point, qp.factors, qp.working
    n, nz = len(trial.x), working.sizes.free - working.sizes.active
    missed, w = trial.missed, point.rates[:n]
    for i in range(len(missed)):
        missed[i] = trial.f[i] - iterate.f[i]
    for j in range(n):
        add_multiple(missed, -step * point.values[j], iterate.jacobian[:, j])
    for j in range(n):
        w[j] = -dot(missed, iterate.jacobian[:, j])
    to_q_basis(working, factors.q, w, w, point.scratch)
    solve_upper_transposed(factors.r, w[:nz])
    fill(point.change, 0.0)
    for k in range(nz):
        point.change[k], factors.gradient[k] = w[k] - (0.0 if first else factors.gradient[k]), w[k]
    copy(w, point.change)
    solve_upper(factors.r, w[:nz])
    from_q_basis(working, factors.q, w[:nz], w, point.scratch)
    multiply_rows(qp.problem.c, point.rates)
    return dot(point.change, point.change)


@kernel
def _has_room(qp: Subproblem) -> bool:
    """Whether the corrected p satisfies the constraints outside the working set."""
    for j in range(len(qp.working.states)):
        value = qp.point.values[j] + qp.point.rates[j]
        if qp.working.states[j] <= State.FREE and not qp.problem.lower[j] <= value <= qp.problem.upper[j]:
            return False
    return True


@kernel
def _move_p(qp: Subproblem, sign: float) -> None:
    add_multiple(qp.point.values, sign, qp.point.rates)
    add_multiple(qp.factors.residual, -sign, qp.point.change)


@kernel
def _scaled_square(scales: Vector, v: Vector) -> float:
    total = 0.0
    for j in range(len(scales)):
        total += (scales[j] * v[j]) * (scales[j] * v[j])
    return total


@kernel
def raise_damping(guard: Guard, status: Status, shortening: float) -> None:
    """Add the curvature along p that would multiply the step by `shortening`."""
    guard.damping += (1.0 / max(shortening, 0.01) - 1.0) * status.curvature / guard.scaled_square
    guard.troubled = True


@kernel
def review_damping(guard: Guard, status: Status, search: Search) -> None:
    """After a step: the term fades if the model was good, until H is J'J itself, and grows if it was poor."""
    decrease, promised = search.merit0 - search.best_merit + search.noise, -0.5 * search.slope0
    cut_back = search.step < 0.5 and search.right < math.inf
    if cut_back or (search.step >= 1.0 and decrease < _POOR * promised):
        raise_damping(guard, status, 2.0 / 3.0)
    elif decrease >= _GOOD * promised:
        matters = guard.damping * guard.scaled_square > 0.01 * status.curvature
        guard.damping = guard.damping * _FADING / max(1.0, search.step) if matters else 0.0
