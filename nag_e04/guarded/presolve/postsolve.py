"""Undoing the steps, last first. Each turns an optimal basic solution into one of the problem before it."""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.presolve.steps import BY_SIGN, INTEGERS, REALS, Step, Tape
from nag_e04.jit import Int32Vector, IntVector, Vector, entry, inlined, kernel
from nag_e04.sqopt.problem import State


class Point(NamedTuple):
    """A basic solution: n + m values, multipliers (c - A'y, y), and states LOWER, UPPER or BASIC."""

    x: Vector
    multipliers: Vector
    states: IntVector


@inlined
def _by_sign(multiplier: float) -> int:
    return State.LOWER if multiplier >= 0.0 else State.UPPER


@inlined
def _mirrored(state: int, ratio: float) -> int:
    """The state of a multiple of a variable that is on a bound."""
    return state if ratio > 0.0 else State.LOWER + State.UPPER - state


@kernel
def _undo_tighten(point: Point, line: int, source: int, code: int, ratio: float) -> float:
    """If the variable rests on a bound that it was given, the source takes its place."""
    state, z = point.states[line], point.multipliers
    if state == State.BASIC or not code & (1 if state == State.LOWER else 2):
        return 0.0
    z[source], z[line] = z[line] / ratio, 0.0
    point.states[source], point.states[line] = _mirrored(state, ratio), State.BASIC
    return float(z[source])


@kernel
def _undo_force(point: Point, r: int, state: int, lines: Int32Vector, values: Vector) -> None:
    """The row gets the least multiplier that gives each of its columns the right sign."""
    z, way, y, basic = point.multipliers, 1.0 if state == State.LOWER else -1.0, 0.0, -1
    for k in range(len(lines)):
        if way * z[lines[k]] / values[k] > way * y:
            y, basic = z[lines[k]] / values[k], int(lines[k])
    for k in range(len(lines)):
        z[lines[k]] -= y * values[k]
        point.states[lines[k]] = _mirrored(state, -values[k])
    if basic >= 0:
        z[r], z[basic], point.states[r], point.states[basic] = y, 0.0, state, State.BASIC


@kernel
def _undo_substitute(
    point: Point, j: int, r: int, n: int, reals: Vector, lines: Int32Vector, values: Vector
) -> None:
    """The equation gives x_j, which is basic, and its zero reduced cost gives the multiplier."""
    x, z = point.x, point.multipliers
    pivot, right, cost = reals[0], reals[1], reals[2]
    rest = right
    for k in range(len(lines)):
        if lines[k] < n:
            rest -= values[k] * x[lines[k]]
        else:
            cost -= values[k] * z[lines[k]]
            x[lines[k]] += values[k] * right / pivot
    x[j], z[j], point.states[j] = rest / pivot, 0.0, State.BASIC
    x[r], z[r], point.states[r] = right, cost / pivot, _by_sign(cost / pivot)


@kernel
def _undo_merge(point: Point, line: int, j: int, reals: Vector, lower: float, upper: float) -> None:
    """Share the value out so that at most one of the two is basic. The bounds given are those of x_j.

    If the sum is free but not basic, one of the two may be left between its bounds.
    """
    x, z, states = point.x, point.multipliers, point.states
    ratio, low, high = reals[0], reals[1], reals[2]
    total, state = x[line], states[line]
    z[j] = ratio * z[line]
    bound = lower if _mirrored(state, ratio) == State.LOWER else upper
    if state != State.BASIC and abs(bound) + abs(low if state == State.LOWER else high) < np.inf:
        x[j], states[j] = bound, _mirrored(state, ratio)
    else:
        states[j] = State.LOWER if lower > -np.inf or upper == np.inf else State.UPPER
        x[j] = lower if lower > -np.inf else (upper if upper < np.inf else 0.0)
        rest = total - ratio * x[j]
        if rest < low or rest > high or low == high:
            held, wanted = State.LOWER if rest < low else State.UPPER, low if rest < low else high
            x[j] = (total - wanted) / ratio
            if x[j] > upper and low < high:
                x[j], states[j] = upper, State.UPPER
            else:
                states[j], states[line] = state, held
    x[line] = total - ratio * x[j]
    if low == high:
        states[line] = _by_sign(z[line])


@entry
def undo(tape: Tape, steps: int, n: int, lower: Vector, upper: Vector, point: Point) -> None:
    """Complete a point that holds the solution of the reduced problem. The bounds are the model's last."""
    x, z, states = point.x, point.multipliers, point.states
    for line in range(len(x)):
        if lower[line] == upper[line] and states[line] != State.BASIC:
            states[line] = _by_sign(z[line])
    for step in range(steps - 1, -1, -1):
        fields, reals = tape.integers[INTEGERS * step :], tape.reals[REALS * step :]
        kind, line, partner, code = fields[0], fields[1], fields[2], fields[3]
        lines, values = tape.lines[fields[4] : fields[5]], tape.values[fields[4] : fields[5]]
        if kind == Step.DROP_ROW:
            x[line], z[line], states[line] = 0.0, 0.0, State.BASIC
            for k in range(len(lines)):
                x[line] += values[k] * x[lines[k]]
        elif kind == Step.FIX_COLUMN:
            x[line], z[line] = reals[0], reals[1]
            for k in range(len(lines)):
                x[lines[k]] += values[k] * reals[0]
                z[line] -= values[k] * z[lines[k]]
            states[line] = _by_sign(z[line]) if code == BY_SIGN else code
        elif kind == Step.TIGHTEN:
            moved = _undo_tighten(point, line, partner, code, reals[0])
            if partner < n:  # the equation that ties two columns makes up the difference
                r = int(reals[1])
                z[r] -= moved / values[0]
                states[r] = _by_sign(z[r])
        elif kind == Step.FORCE:
            _undo_force(point, line, code, lines, values)
        elif kind == Step.SUBSTITUTE:
            _undo_substitute(point, line, partner, n, reals, lines, values)
        else:
            _undo_merge(point, line, partner, reals, lower[partner], upper[partner])
