"""The main loop of the dual method, and the submission of its answer to the judge."""

import math

from nag_e04.guarded.dense.program import Objective, evaluate, judge_optimum
from nag_e04.guarded.dual.basis import INDEPENDENT, append, remove, split_normal
from nag_e04.guarded.dual.prepare import factorize_states, reconcile_states
from nag_e04.guarded.dual.state import Basis, Model, Outcome, Point, Work, as_point, basis_arrays
from nag_e04.guarded.verdict import Accuracy, Finding, Rows
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.products import add_combination, multiply_transposed
from nag_e04.linalg.triangular import solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, norm
from nag_e04.lssol.state import NONE, Form, State

_NOISE = 1e-13
"""Beside x, a violation that is only rounding error."""
_FEASIBILITY, _OPTIMALITY = 1e-11, 1e-9
"""What the judge is asked to confirm. It is more than usual, since a more careful method is at hand."""


@entry
def iterate(work: Work, linear: Vector, answer: Vector, passes: int, limit: int) -> int:
    """Add up to `passes` violated constraints. Returns an Outcome.

    A `limit` on the iterations begins a solve, whose target is made from the `linear` term unless that is
    empty. With a limit of NONE the solve goes on.
    """
    model, point = Model(work.r, work.normals, work.sizes), as_point(work, answer)
    basis = Basis(*basis_arrays(work), work.tally)
    if limit != NONE:
        basis.tally.iterations, basis.tally.limit = 0, min(limit, 50 + 10 * len(work.lower))
        if not _start(model, basis, point, linear):
            return Outcome.DECLINED
    for done in range(passes + 1):
        _locate(model, basis, point, work.scratch[: len(work.lower) * basis.tally.remembers])
        j = _most_violated(model, basis, point)
        if j == NONE:
            return _finish(work, model, basis, point, linear)
        if done < passes and basis.tally.iterations < basis.tally.limit:
            if not _enforce(model, basis, point, j):
                return Outcome.DECLINED
        else:
            break
    _spread_multipliers(basis, point)
    multiply_transposed(model.normals, point.values[: len(point.y)], point.values[len(point.y) :])
    return Outcome.RUNNING if basis.tally.iterations < basis.tally.limit else Outcome.AT_LIMIT


@kernel
def _start(model: Model, basis: Basis, point: Point, linear: Vector) -> bool:
    """Find the minimum on the wanted constraints, dropping those whose multipliers have the wrong sign."""
    if not reconcile_states(basis, point):
        return False
    if len(linear) > 0:
        for i in range(len(linear)):
            point.target[i] = -linear[i]
        solve_upper_transposed(model.r, point.target)
    fill(point.inside, 0.0)
    fill(point.outside, 0.0)
    if basis.tally.active == 0:
        factorize_states(model, basis, point)
    multiply_transposed(basis.y, point.target, point.inside[: basis.tally.active])
    for _ in range(len(point.y) + 1):
        w, duals = point.shift[: basis.tally.active], point.duals[: basis.tally.active]
        for k in range(len(w)):
            w[k] = _bound_held(basis, point, k)
        solve_upper_transposed(basis.s, w)
        add_multiple(w, -1.0, point.inside)
        copy(duals, w)
        solve_upper(basis.s, duals)
        worst = _wrongest_sign(model, basis, point)
        if worst == NONE:
            break
        remove(basis, point, worst)
        basis.tally.iterations = min(basis.tally.iterations + 1, basis.tally.limit)
    copy(point.y, point.target)
    add_combination(point.y, 1.0, basis.y, point.shift[: basis.tally.active])
    return True


@kernel
def _bound_held(basis: Basis, point: Point, k: int) -> float:
    j = basis.members[k]
    return float(point.upper[j] if basis.states[j] == State.UPPER else point.lower[j])


@kernel
def _wrongest_sign(model: Model, basis: Basis, point: Point) -> int:
    worst, least = NONE, 0.0
    for k in range(basis.tally.active):
        j = basis.members[k]
        signed = point.duals[k] * model.sizes[j]
        signed = -signed if basis.states[j] == State.UPPER else signed
        if signed < least and basis.states[j] != State.EQUAL:
            worst, least = k, signed
    return worst


@kernel
def _locate(model: Model, basis: Basis, point: Point, earlier: Vector) -> None:
    """x = R^-1 y, and the values of the rows that x may violate.

    `earlier`, unless empty, has the values at another point. A row keeps that value if it lies too far from
    its bounds for the distance between the points to matter.
    """
    n, values, distance = len(point.y), point.values, math.inf
    x = values[:n]
    copy(x, point.y)
    solve_upper(model.r, x)
    if len(earlier) > 0:
        for j in range(n):
            point.shift[j] = (x[j] - earlier[j]) / model.sizes[j]
        distance = norm(point.shift)
        copy(values[n:], earlier[n:])
    for j in range(n, len(values)):
        if basis.states[j] == State.FREE:
            margin = distance * model.sizes[j]
            if not point.lower[j] + margin < values[j] < point.upper[j] - margin:
                values[j] = dot(x, model.normals[:, j - n])


@kernel
def _reach(model: Model, point: Point) -> float:
    """The size of x, in the model's units."""
    reach = 0.0
    for j in range(len(point.y)):
        reach = max(reach, abs(point.values[j]) / model.sizes[j])
    return reach


@kernel
def _most_violated(model: Model, basis: Basis, point: Point) -> int:
    """The constraint furthest from x, of those violated by more than rounding."""
    choice, greatest = NONE, _NOISE * _reach(model, point)
    for j in range(len(point.values)):
        excess, size = max(point.lower[j] - point.values[j], point.values[j] - point.upper[j]), model.sizes[j]
        if excess > greatest * size and basis.states[j] == State.FREE:
            choice, greatest = j, excess / size if size > 0.0 else math.inf
    return choice


@kernel
def _enforce(model: Model, basis: Basis, point: Point, j: int) -> bool:
    """Raise the multiplier of j until j holds, deleting each member whose own reaches zero on the way.

    False if nothing can make it hold.
    """
    below = point.values[j] < point.lower[j]
    sign = 1.0 if below else -1.0
    excess = point.lower[j] - point.values[j] if below else point.values[j] - point.upper[j]
    length, multiplier = split_normal(model, basis, point, j), 0.0
    for _ in range(len(point.y) + 1):
        active = basis.tally.active
        gain = dot(point.outside, point.outside)
        if active == len(point.y) or not gain > (INDEPENDENT * length) * (INDEPENDENT * length):
            gain = 0.0
        copy(point.shift[:active], point.inside)
        solve_upper(basis.s, point.shift[:active])
        leaving, step = _first_to_vanish(basis, point, sign, excess / gain if gain > 0.0 else math.inf)
        if not step < math.inf:
            return False
        add_multiple(point.y, sign * step, point.outside)
        add_multiple(point.duals[:active], -sign * step, point.shift)
        multiplier += sign * step
        excess -= step * gain
        basis.tally.iterations += 1
        if leaving == NONE:
            point.duals[active] = multiplier
            append(basis, point, j, State.LOWER if below else State.UPPER)
            return True
        remove(basis, point, leaving)
        if basis.tally.iterations >= basis.tally.limit:
            return True
    return False


@kernel
def _first_to_vanish(basis: Basis, point: Point, sign: float, step: float) -> tuple[int, float]:
    """The member whose multiplier reaches zero first, within `step`, and the step to that."""
    leaving = NONE
    for k in range(basis.tally.active):
        state = basis.states[basis.members[k]]
        side = -1.0 if state == State.UPPER else 1.0
        rate = side * sign * point.shift[k]
        if rate > 0.0 and side * point.duals[k] < step * rate and state != State.EQUAL:
            leaving, step = k, max(side * point.duals[k], 0.0) / rate
    return leaving, step


@kernel
def _finish(work: Work, model: Model, basis: Basis, point: Point, linear: Vector) -> int:
    """Ask the judge; if it is not satisfied, refine the answer and ask again. A fit is always refined."""
    n, none, indices = len(point.y), linear[:0], work.integers[:0]
    form = int(Form.MATRIX) if len(work.observations) > 0 else int(Form.HESSIAN)
    matrix = Rows(work.matrix, work.tally.transposed, none, indices, indices)
    objective, rows = (
        Objective(form, matrix, work.observations, linear),
        Rows(model.normals, True, none, indices, indices),
    )
    accuracy, x = Accuracy(_FEASIBILITY, _OPTIMALITY, 0.0, 0.0), point.values[:n]
    earlier, scratch = work.scratch[: len(work.lower)], work.scratch[len(work.lower) :]
    for attempt in range(2):
        if attempt > 0 or form == Form.MATRIX:
            evaluate(objective, x, scratch)
            _refine(model, basis, point, scratch[:n])
        for j in range(n):
            x[j] = min(max(x[j], point.lower[j]), point.upper[j])
        for k in range(basis.tally.active):
            if basis.members[k] < n:
                x[basis.members[k]] = _bound_held(basis, point, k)
        _spread_multipliers(basis, point)
        bounds = point.lower, point.upper
        finding = judge_optimum(objective, rows, *bounds, x, point.multipliers, accuracy, scratch)
        basis.tally.objective = scratch[0]
        copy(point.values[n:], scratch[3 * n :])
        if finding == Finding.SOUND and abs(basis.tally.objective) < math.inf:
            copy(earlier, point.values)
            basis.tally.remembers = True
            return Outcome.SOLVED
    return Outcome.UNCONFIRMED


@kernel
def _spread_multipliers(basis: Basis, point: Point) -> None:
    fill(point.multipliers, 0.0)
    for k in range(basis.tally.active):
        j, dual = basis.members[k], point.duals[k]
        if basis.states[j] != State.EQUAL:
            dual = max(dual, 0.0) if basis.states[j] == State.LOWER else min(dual, 0.0)
        point.multipliers[j] = dual


@kernel
def _refine(model: Model, basis: Basis, point: Point, gradient: Vector) -> None:
    """Take a Newton step from the `gradient` that the data give, and clear away what is only noise.

    w = S^-T (bounds - values),    d = Y'R^-T g,    R dx = Y (w + d) - R^-T g,    S lambda = w + d
    """
    n, active, pull, step = len(point.y), basis.tally.active, 0.0, point.outside
    w = point.duals[:active]
    multiply_transposed(model.normals, point.values[:n], point.values[n:])
    for k in range(active):
        w[k] = _bound_held(basis, point, k) - point.values[basis.members[k]]
    solve_upper_transposed(basis.s, w)
    copy(step, gradient)
    solve_upper_transposed(model.r, step)
    multiply_transposed(basis.y, step, point.inside[:active])
    add_multiple(w, 1.0, point.inside)
    add_combination(step, -1.0, basis.y, w)
    solve_upper(model.r, step)
    add_multiple(point.values[:n], -1.0, step)
    solve_upper(basis.s, w)
    reach = _reach(model, point)
    for j in range(n):
        if abs(point.values[j]) <= 0.01 * _NOISE * reach * model.sizes[j]:
            point.values[j] = 0.0
    for k in range(len(w)):
        pull = max(pull, abs(point.duals[k]) * model.sizes[basis.members[k]])
    for k in range(len(w)):
        if abs(w[k]) * model.sizes[basis.members[k]] <= 0.01 * _NOISE * pull:
            w[k] = 0.0
