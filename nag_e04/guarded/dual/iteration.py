"""The main loop of the dual method, and the check of its answer."""

import math

from nag_e04.guarded.dual.basis import INDEPENDENT, append, remove, split_normal
from nag_e04.guarded.dual.prepare import factorize_states, reconcile_states
from nag_e04.guarded.dual.state import Arrays, Basis, Model, Outcome, Point, as_point
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.products import add_combination, multiply_transposed
from nag_e04.linalg.triangular import multiply_upper, solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, norm
from nag_e04.lssol.state import NONE, State

_ACCURACY = 1e-11
"""The relative error allowed in the optimality conditions."""


@entry
def iterate(model: Model, basis: Basis, arrays: Arrays, linear: Vector, first: bool, passes: int) -> int:
    """Add up to `passes` violated constraints. Returns an Outcome.

    On the `first` call the target is made from the `linear` term, unless that is empty.
    """
    point = as_point(arrays)
    if first and not _start(model, basis, point, linear):
        return Outcome.DECLINED
    for _ in range(passes):
        _locate(model, point)
        j = _most_violated(model, basis, point)
        if j == NONE:
            return _finish(model, basis, point, linear)
        if not _enforce(model, basis, point, j) or basis.tally.iterations > basis.tally.limit:
            return Outcome.DECLINED
    return Outcome.RUNNING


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
    for _ in range(len(point.y) + 1):
        active = basis.tally.active
        copy(point.y, point.target)
        fill(point.duals, 0.0)
        for k in range(active):
            point.shift[k] = _bound_held(basis, point, k)
        solve_upper_transposed(basis.s, point.shift[:active])
        multiply_transposed(basis.y, point.target, point.inside[:active])
        add_multiple(point.shift[:active], -1.0, point.inside)
        _move_in_span(basis, point)
        worst = _wrongest_sign(model, basis, point)
        if worst == NONE:
            break
        remove(basis, point, worst)
        basis.tally.iterations += 1
    return True


@kernel
def _bound_held(basis: Basis, point: Point, k: int) -> float:
    j = basis.members[k]
    return float(point.upper[j] if basis.states[j] == State.UPPER else point.lower[j])


@kernel
def _move_in_span(basis: Basis, point: Point) -> None:
    """y += Y w and lambda += S^-1 w, for w in `point.shift`."""
    w = point.shift[: basis.tally.active]
    add_combination(point.y, 1.0, basis.y, w)
    solve_upper(basis.s, w)
    add_multiple(point.duals[: len(w)], 1.0, w)


@kernel
def _wrongest_sign(model: Model, basis: Basis, point: Point) -> int:
    n, worst, least = len(point.y), NONE, 0.0
    for k in range(basis.tally.active):
        j = basis.members[k]
        signed = point.duals[k] * (1.0 if j < n else model.norms[j - n])
        signed = -signed if basis.states[j] == State.UPPER else signed
        if signed < least and basis.states[j] != State.EQUAL:
            worst, least = k, signed
    return worst


@kernel
def _locate(model: Model, point: Point) -> None:
    """x = R^-1 y, and the values of the rows."""
    n = len(point.y)
    copy(point.values[:n], point.y)
    solve_upper(model.r, point.values[:n])
    multiply_transposed(model.normals, point.values[:n], point.values[n:])


@kernel
def _most_violated(model: Model, basis: Basis, point: Point) -> int:
    """The constraint furthest from x, of those violated by more than the tolerance or than rounding."""
    n, choice, greatest = len(point.y), NONE, 0.0
    noise = _ACCURACY * norm(point.values[:n])
    for j in range(len(point.values)):
        excess = max(point.lower[j] - point.values[j], point.values[j] - point.upper[j])
        size = 1.0 if j < n else model.norms[j - n]
        if excess > greatest * size and basis.states[j] == State.FREE:
            if excess > min(noise * size, basis.tally.tolerance):
                choice, greatest = j, excess / size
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
def _finish(model: Model, basis: Basis, point: Point, linear: Vector) -> int:
    """Check the answer; if it is not accurate enough, refine it once and check again."""
    for attempt in range(2):
        if attempt > 0:
            _locate(model, point)
            for k in range(basis.tally.active):
                point.shift[k] = _bound_held(basis, point, k) - point.values[basis.members[k]]
            solve_upper_transposed(basis.s, point.shift[: basis.tally.active])
            _move_in_span(basis, point)
            _locate(model, point)
        if _is_feasible(model, basis, point) and _is_stationary(model, basis, point, linear):
            return Outcome.SOLVED
    return Outcome.DECLINED


@kernel
def _is_feasible(model: Model, basis: Basis, point: Point) -> bool:
    """Put x exactly on the bounds that hold it, and test every constraint."""
    n, values = len(point.y), point.values
    noise = 0.01 * _ACCURACY * norm(values[:n])
    for k in range(basis.tally.active):
        j, bound = basis.members[k], _bound_held(basis, point, k)
        if not abs(values[j] - bound) <= min(
            noise * (1.0 if j < n else model.norms[j - n]), basis.tally.tolerance
        ):
            return False
        if j < n:
            values[j] = bound
    return _most_violated(model, basis, point) == NONE


@kernel
def _is_stationary(model: Model, basis: Basis, point: Point, linear: Vector) -> bool:
    """Test R x - y0 = R^-T (the normals times their multipliers), from the data rather than from Y and S."""
    n, pull, y = len(point.y), point.outside, point.inside
    fill(point.multipliers, 0.0)
    for k in range(basis.tally.active):
        j, dual = basis.members[k], point.duals[k]
        if basis.states[j] != State.EQUAL:
            dual = max(dual, 0.0) if basis.states[j] == State.LOWER else min(dual, 0.0)
        point.multipliers[j] = dual
    copy(pull, point.multipliers)
    add_combination(pull, 1.0, model.normals, point.multipliers[n:])
    solve_upper_transposed(model.r, pull)
    multiply_upper(model.r, point.values[:n], y)
    size = norm(y) + norm(point.target)
    if len(linear) > 0:
        basis.tally.objective = 0.5 * dot(y, y) + dot(linear, point.values)
    add_multiple(y, -1.0, point.target)
    if len(linear) == 0:
        basis.tally.objective = 0.5 * dot(y, y)
    add_multiple(y, -1.0, pull)
    return norm(y) <= _ACCURACY * size and abs(basis.tally.objective) < math.inf
