"""How far to go along the search direction, and which constraint is met there."""

import math
from typing import NamedTuple

from nag_e04.jit import inlined, kernel
from nag_e04.linalg.vectors import norm
from nag_e04.lssol.state import NONE, Point, Problem, State, WorkingSet
from nag_e04.machine import EPS

_SMALLEST_PIVOT = EPS**0.75
_FAIR_RATE = 1e-6  # of the feasibility phase, in which |p| = 1


class Block(NamedTuple):
    """The end of a step."""

    step: float
    constraint: int
    state: int
    pivot: float
    """|a'p| / |a|: the larger, the further the constraint is from depending on the working set."""


class Ray(NamedTuple):
    """What a ratio test needs to know besides the arrays."""

    length: float
    """|p|."""
    least_pivot: float
    """A smaller pivot is rounding error in p."""
    relaxing: bool
    """Whether a violated constraint blocks as soon as it is satisfied."""


@kernel
def make_ray(working: WorkingSet, point: Point, relaxing: bool) -> Ray:
    """The ray along p."""
    length = norm(point.rates[: len(working.order)])
    return Ray(length, _SMALLEST_PIVOT * length, relaxing)


@inlined
def _pivot(problem: Problem, working: WorkingSet, point: Point, j: int, ray: Ray) -> float:
    """The pivot of constraint j, or zero if it is in the working set or its rate is rounding error."""
    n, rate = len(working.order), abs(point.rates[j])
    length = 1.0 if j < n else problem.norms[j - n]
    if working.states[j] > State.FREE or not rate > ray.least_pivot * length:
        return 0.0
    return float(rate / length)


@inlined
def _gap(problem: Problem, j: int, state: int, value: float, rising: bool, ray: Ray) -> tuple[float, int]:
    """The distance to the bound that blocks constraint j, infinite if none does, and which bound it is."""
    if state == (State.ABOVE if rising else State.BELOW):
        return math.inf, State.FREE
    at_upper = rising != (ray.relaxing and state != State.FREE)
    bound = problem.upper[j] if at_upper else problem.lower[j]
    return bound - value if rising else value - bound, State.UPPER if at_upper else State.LOWER


@inlined
def _may_block(problem: Problem, working: WorkingSet, point: Point, j: int, rate: float, step: float) -> bool:
    """Whether constraint j may come to a bound within `step`: a quick test that most constraints fail.

    It has no branches, since a processor cannot predict the sign of a rate.
    """
    sign, value, state = math.copysign(1.0, rate), point.values[j], working.states[j]
    gap = max(sign * (problem.upper[j] - value), sign * (problem.lower[j] - value))
    return bool((gap <= step * abs(rate)) & (state <= State.FREE) & ((state == State.FREE) | (gap > 0.0)))


@kernel
def longest_step(
    problem: Problem, working: WorkingSet, point: Point, ray: Ray, sign: float, longest: float
) -> float:
    """The first pass: the longest step along sign * p, up to `longest`, that stays within the tolerances.

    alpha_M = min over j of (distance to the bound ahead + tolerance) / |a_j'p|
    """
    for j in range(len(working.states)):
        rate = sign * point.rates[j]
        if _may_block(problem, working, point, j, rate, longest) or ray.relaxing:
            gap = (
                _gap(problem, j, working.states[j], point.values[j], rate > 0.0, ray)[0]
                + problem.tolerances[j]
            )
            if gap < longest * abs(rate) and _pivot(problem, working, point, j, ray) > 0.0:
                longest = max(gap, 0.0) / abs(rate)
    return longest


@kernel
def ratio_test(problem: Problem, working: WorkingSet, point: Point, ray: Ray, natural: float) -> Block:
    """Of the constraints met within the longest step, the one with the largest pivot.

        alpha = (bound - a'x) / a'p

    This is the exact distance, and so is slightly negative if the constraint is already slightly violated.
    No constraint blocks if the `natural` step stays within the tolerances.
    """
    longest = longest_step(problem, working, point, ray, 1.0, natural)
    block = Block(natural, NONE, State.FREE, 0.0)
    if longest >= natural:
        return block
    longest *= 1.0 + 4 * EPS
    for j in range(len(working.states)):
        rate = point.rates[j]
        if _may_block(problem, working, point, j, rate, longest) or ray.relaxing:
            gap, state = _gap(problem, j, working.states[j], point.values[j], rate > 0.0, ray)
            if gap <= longest * abs(rate):
                pivot = _pivot(problem, working, point, j, ray)
                if pivot > block.pivot:
                    block = Block(gap / abs(rate), j, state, pivot)
    if block.step < 0.0:
        step = -longest_step(problem, working, point, ray, -1.0, -block.step)
        return Block(step, block.constraint, block.state, block.pivot)
    return block


@kernel
def last_violation_mended(problem: Problem, working: WorkingSet, point: Point, ray: Ray) -> Block:
    """The step after which no more violated constraints become satisfied, and the last that does.

    Among those that do so within a tolerance of the last, the largest pivot wins. Constraints that barely
    change along p are passed over, since reaching them would carry x far away.
    """
    states = working.states
    steepest = 0.0
    for j in range(len(states)):
        if states[j] == (State.BELOW if point.rates[j] > 0.0 else State.ABOVE):
            steepest = max(steepest, _pivot(problem, working, point, j, ray))
    block = Block(math.inf, NONE, State.FREE, 0.0)
    shortest = 0.0
    for choosing in (False, True):
        for j in range(len(states)):
            rate = point.rates[j]
            if states[j] == (State.BELOW if rate > 0.0 else State.ABOVE):
                pivot = _pivot(problem, working, point, j, ray)
                if pivot > _FAIR_RATE * steepest:
                    step = ((problem.lower[j] if rate > 0.0 else problem.upper[j]) - point.values[j]) / rate
                    if not choosing:
                        shortest = max(shortest, step - problem.tolerances[j] / abs(rate))
                    elif step >= shortest and pivot > block.pivot:
                        block = Block(step, j, State.LOWER if rate > 0.0 else State.UPPER, pivot)
    return block


@kernel
def _still_mending(problem: Problem, working: WorkingSet, point: Point, block: Block) -> bool:
    """Whether some violated constraint, changing at a fair rate, is yet to be satisfied after the block."""
    n = len(working.order)
    for j in range(len(working.states) if block.constraint != NONE else 0):
        if working.states[j] < State.FREE:
            rate, size = point.rates[j], 1.0 if j < n else problem.norms[j - n]
            after = point.values[j] + block.step * rate
            short = problem.lower[j] - after if rate > 0.0 else after - problem.upper[j]
            approaching = (rate > 0.0) == (working.states[j] == State.BELOW)
            if approaching and short > problem.tolerances[j] and abs(rate) > _FAIR_RATE * size:
                return True
    return False


@kernel
def feasibility_step(problem: Problem, working: WorkingSet, point: Point, ray: Ray) -> Block:
    """In the feasibility phase, pass violated constraints until a satisfied one blocks or none is left."""
    block = ratio_test(problem, working, point, ray, math.inf)
    if ray.relaxing or _still_mending(problem, working, point, block):
        return block
    mended = last_violation_mended(problem, working, point, ray)
    return mended if mended.step <= block.step else block
