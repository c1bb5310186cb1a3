"""The subproblem, by a dual active-set method in which each multiplier is bounded by its row's price.

    minimize  g'p + p'Hp/2 + sum_j price_j * (how far a_j'p lies outside its bounds)

A row whose multiplier has reached its price stays violated, in the state BELOW or ABOVE. So the subproblem
has a solution even when the linearized constraints have none. guarded/dual/state.py explains the factors.
"""

import math
from enum import IntEnum

from nag_e04.guarded.dual.basis import append, remove, split_normal
from nag_e04.guarded.sqp.state import Subproblem
from nag_e04.jit import Vector, kernel
from nag_e04.linalg.products import add_combination, multiply_transposed
from nag_e04.linalg.triangular import solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import add_multiple, copy, dot, fill, norm
from nag_e04.lssol.state import NONE, State

_DEPENDENT, _NEARLY_DEPENDENT = 1e-12, 1e-5
"""Shares of a normal that lie outside the span of the working set."""
_ROUNDING = 1e-14


class Ending(IntEnum):
    """How a subproblem has ended."""

    SOLVED = 0
    INFEASIBLE = 1
    """The multipliers are then the weights of the constraints that conflict."""
    UNFINISHED = 2


@kernel
def solve_subproblem(qp: Subproblem, gradient: Vector, sizes: Vector, slack: float) -> int:
    """Start from the working set in the states. A redundant row may miss its bound by `slack` of its size."""
    _, basis, point, _, _ = qp
    for j in range(len(gradient)):
        point.target[j] = -gradient[j]
    solve_upper_transposed(qp.model.r, point.target)
    _complete_working_set(qp)
    _minimize_on_working_set(qp)
    first = basis.tally.iterations
    while basis.tally.iterations - first <= basis.tally.limit:
        reach = _locate(qp, sizes)
        j = _most_violated(qp, sizes, _ROUNDING * reach)
        if j == NONE:
            _collect_multipliers(qp)
            return Ending.SOLVED
        if not _enforce(qp, j, slack * reach * sizes[j]):
            return Ending.INFEASIBLE
    _collect_multipliers(qp)
    return Ending.UNFINISHED


@kernel
def _complete_working_set(qp: Subproblem) -> None:
    """Add the equalities and the other constraints wanted. Those whose normals change go last."""
    model, basis, point, _, changed = qp
    states, n = basis.states, len(point.y)
    fill(point.multipliers, 0.0)
    for k in range(basis.tally.active):
        point.multipliers[basis.members[k]] = 1.0
    for changing in range(2):
        for j in range(len(states)):
            if changed[j] == changing and point.multipliers[j] == 0.0:
                bound = point.upper[j] if states[j] == State.UPPER else point.lower[j]
                wanted = State.LOWER <= states[j] <= State.UPPER and abs(bound) < math.inf
                state, states[j] = states[j], State.FREE
                if (wanted or point.lower[j] == point.upper[j]) and basis.tally.active < n:
                    length = split_normal(model, basis, point, j)
                    if norm(point.outside) > _NEARLY_DEPENDENT * length:
                        append(basis, point, j, state)
    fill(point.multipliers, 0.0)


@kernel
def _minimize_on_working_set(qp: Subproblem) -> None:
    """Then drop the constraint whose multiplier is furthest out of range, and so on until none is."""
    _, basis, point, prices, _ = qp
    for _ in range(len(point.y) + 1):
        active, worst, greatest = basis.tally.active, NONE, 0.0
        copy(point.y, point.target)
        fill(point.duals, 0.0)
        for k in range(active):
            point.shift[k] = _bound_held(qp, basis.members[k])
        solve_upper_transposed(basis.s, point.shift[:active])
        multiply_transposed(basis.y, point.target, point.inside[:active])
        add_multiple(point.shift[:active], -1.0, point.inside)
        _move_in_span(qp)
        for k in range(active):
            j = basis.members[k]
            least, most = _range(basis.states[j], prices[j])
            excess = max(least - point.duals[k], point.duals[k] - most) * abs(basis.s[k, k])
            if excess > greatest:
                worst, greatest = k, excess
        if worst == NONE:
            return
        remove(basis, point, worst)
        basis.tally.iterations += 1


@kernel
def _range(state: int, price: float) -> tuple[float, float]:
    """That of the multiplier of a constraint in the working set."""
    return 0.0 if state == State.LOWER else -price, 0.0 if state == State.UPPER else price


@kernel
def _bound_held(qp: Subproblem, j: int) -> float:
    return float(qp.point.upper[j] if qp.basis.states[j] == State.UPPER else qp.point.lower[j])


@kernel
def _move_in_span(qp: Subproblem) -> None:
    """y += Y w and lambda += S^-1 w, for w in `point.shift`."""
    w = qp.point.shift[: qp.basis.tally.active]
    add_combination(qp.point.y, 1.0, qp.basis.y, w)
    solve_upper(qp.basis.s, w)
    add_multiple(qp.point.duals[: len(w)], 1.0, w)


@kernel
def _locate(qp: Subproblem, sizes: Vector) -> float:
    """p = R^-1 y, refined once so that it lies on the working set, and the rows. Returns 1 + |p| in sizes."""
    model, basis, point, _, _ = qp
    n, active = len(point.y), basis.tally.active
    p, move, w = point.values[:n], point.outside, point.shift[:active]
    copy(p, point.y)
    solve_upper(model.r, p)
    if active > 0:
        for k in range(active):
            j = basis.members[k]
            w[k] = _bound_held(qp, j) - (p[j] if j < n else dot(p, model.normals[:, j - n]))
        solve_upper_transposed(basis.s, w)
        fill(move, 0.0)
        add_combination(move, 1.0, basis.y, w)
        add_multiple(point.y, 1.0, move)
        solve_upper(model.r, move)
        add_multiple(p, 1.0, move)
        solve_upper(basis.s, w)
        add_multiple(point.duals[:active], 1.0, w)
    reach = 0.0
    for j in range(n):
        p[j] = _bound_held(qp, j) if basis.states[j] > State.FREE else p[j]
        reach = max(reach, abs(p[j]) / sizes[j])
    multiply_transposed(model.normals, p, point.values[n:])
    return 1.0 + reach


@kernel
def _heading(qp: Subproblem, j: int) -> tuple[float, float, int]:
    """For a constraint outside the working set: which way its multiplier should go, how far the constraint
    is from the bound that it then meets, and that bound."""
    state, value, lower, upper = qp.basis.states[j], qp.point.values[j], qp.point.lower[j], qp.point.upper[j]
    if state == State.BELOW:
        return -1.0, value - lower, State.LOWER
    if state == State.ABOVE:
        return 1.0, upper - value, State.UPPER
    if value < lower:
        return 1.0, lower - value, State.LOWER
    return -1.0, value - upper, State.UPPER


@kernel
def _most_violated(qp: Subproblem, sizes: Vector, least: float) -> int:
    choice, greatest = NONE, least
    for j in range(len(sizes)):
        if qp.basis.states[j] <= State.FREE:
            excess = _heading(qp, j)[1]
            if excess > greatest * sizes[j]:
                choice, greatest = j, excess / sizes[j] if sizes[j] > 0.0 else math.inf
    return choice


@kernel
def _enforce(qp: Subproblem, j: int, slack: float) -> bool:
    """Move the multiplier of j until j holds or the multiplier reaches the end of its range. Each member
    whose own does so on the way leaves. False if nothing stops the move."""
    model, basis, point, prices, _ = qp
    n, (sign, excess, side) = len(point.y), _heading(qp, j)
    least, most = _range(State.EQUAL if point.lower[j] == point.upper[j] else side, prices[j])
    multiplier, end = point.multipliers[j], most if sign > 0.0 else least
    length = split_normal(model, basis, point, j)
    if excess <= slack and (basis.tally.active == n or norm(point.outside) <= _NEARLY_DEPENDENT * length):
        shift = -sign * excess  # the bound that j misses moves to meet it
        point.lower[j] += shift if side == State.LOWER or least < 0.0 < most else 0.0
        point.upper[j] += shift if side == State.UPPER or least < 0.0 < most else 0.0
        basis.tally.iterations += 1
        return True
    for _ in range(n + 1):
        active, gain = basis.tally.active, dot(point.outside, point.outside)
        if active == n or not gain > (_DEPENDENT * length) * (_DEPENDENT * length):
            gain = 0.0
        rates = point.shift[:active]
        full, room = excess / gain if gain > 0.0 else math.inf, abs(end - multiplier)
        copy(rates, point.inside)
        solve_upper(basis.s, rates)
        leaving, step = _first_to_leave(qp, sign, min(full, room), length)
        if not step < math.inf:
            fill(point.multipliers, 0.0)
            point.multipliers[j] = sign
            for k in range(active):
                point.multipliers[basis.members[k]] = -sign * rates[k]
            return False
        add_multiple(point.y, sign * step if gain > 0.0 else 0.0, point.outside)
        add_multiple(point.duals[:active], -sign * step, rates)
        multiplier, excess = multiplier + sign * step, max(0.0, excess - step * gain)
        basis.tally.iterations += 1
        if leaving == NONE:
            if full <= room:
                point.duals[active] = multiplier
                append(basis, point, j, side)
            else:
                _rest(qp, j, end)
            break
        member = basis.members[leaving]
        lowest, highest = _range(basis.states[member], prices[member])
        resting = lowest if sign * rates[leaving] > 0.0 else highest
        remove(basis, point, leaving)
        _rest(qp, member, resting)
    return True


@kernel
def _rest(qp: Subproblem, j: int, multiplier: float) -> None:
    """Leave a constraint outside the working set, with its multiplier at an end of its range."""
    qp.point.multipliers[j] = multiplier
    qp.basis.states[j] = State.BELOW if multiplier > 0.0 else State.ABOVE if multiplier < 0.0 else State.FREE


@kernel
def _first_to_leave(qp: Subproblem, sign: float, step: float, length: float) -> tuple[int, float]:
    """The member whose multiplier reaches an end of its range first, within `step`, and the step to that."""
    _, basis, point, prices, _ = qp
    leaving = NONE
    for k in range(basis.tally.active):
        j, rate = basis.members[k], -sign * point.shift[k]
        if abs(rate * basis.s[k, k]) > _DEPENDENT * length:
            least, most = _range(basis.states[j], prices[j])
            room = most - point.duals[k] if rate > 0.0 else point.duals[k] - least
            if room < step * abs(rate):
                leaving, step = k, max(room, 0.0) / abs(rate)
    return leaving, step


@kernel
def _collect_multipliers(qp: Subproblem) -> None:
    for k in range(qp.basis.tally.active):
        j = qp.basis.members[k]
        least, most = _range(qp.basis.states[j], qp.prices[j])
        qp.point.multipliers[j] = min(max(qp.point.duals[k], least), most)
