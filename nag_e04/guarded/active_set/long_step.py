"""The guarded ratio tests: Harris's in phase 2, and a long step in phase 1."""

import math

from nag_e04.guarded.active_set.heap import Queue, pop, push
from nag_e04.jit import Vector, inlined, kernel
from nag_e04.sqopt.basis.state import Direction, Model
from nag_e04.sqopt.simplex.ratio_test import Block

_ACCEPTABLE_PIVOT = 0.1


@kernel
def harris_test(
    model: Model, x: Vector, direction: Direction, count: int, negligible: float, slack: float, near: Queue
) -> Block:
    """The largest pivot among the variables that block before any other is `slack` beyond its bound."""
    relaxed, kept = math.inf, 0
    for k in range(count):
        j, rate = direction.variable[k], direction.rate[k]
        above, below = model.upper[j] - x[j], x[j] - model.lower[j]
        room, speed = above if rate > 0.0 else below, abs(rate)
        if room <= relaxed * speed and speed > negligible and room < math.inf:
            relaxed = min(relaxed, max(room + slack, 0.0) / speed)
            near.key[kept], near.item[kept] = room / speed, k
            kept += 1
    place, pivot, step = -1, 0.0, math.inf
    for t in range(kept):
        if near.key[t] <= relaxed and abs(direction.rate[near.item[t]]) > pivot:
            place, pivot, step = near.item[t], abs(direction.rate[near.item[t]]), near.key[t]
    return Block(place, max(step, 0.0), bool(place >= 0 and direction.rate[place] > 0.0), bool(step <= 0.0))


@inlined
def bound_of(model: Model, j: int, breakpoint: int) -> float:
    """Breakpoint 2k is the lower bound of the variable at place k, and 2k + 1 the upper."""
    return float(model.upper[j] if breakpoint & 1 else model.lower[j])


@kernel
def collect_breakpoints(
    model: Model, x: Vector, side: Vector, direction: Direction, count: int, slope: float,
    negligible: float, slack: float, queue: Queue,
) -> int:  # fmt: skip
    """Queue the bounds that the direction crosses, by the step that passes each by `slack`.

    A crossing that alone uses up the slope cuts off all later ones, as does the entering variable's.
    """
    length, cut = 0, math.inf
    for k in range(count - 1, -1, -1):
        j, rate = direction.variable[k], direction.rate[k]
        heading = side[j] * rate
        if abs(rate) <= negligible or heading > 0.0:
            continue
        far = 2 * k + (rate > 0.0)
        for breakpoint in range(2 * k, 2 * k + 2):
            if breakpoint == far or heading < 0.0:
                step = max((bound_of(model, j, breakpoint) - x[j] + math.copysign(slack, rate)) / rate, 0.0)
                if step < cut:
                    length = push(queue, length, step, breakpoint)
                    if abs(rate) >= slope or k == count - 1:
                        cut = step
    return length


@kernel
def long_step_test(
    model: Model, x: Vector, side: Vector, direction: Direction, count: int, slope: float,
    negligible: float, slack: float, queue: Queue, passed: Queue,
) -> Block:  # fmt: skip
    """Minimise the sum of violations along the direction, on which it first falls at the rate `slope`.

    The sum is piecewise linear. Each bound crossed, into or out of feasibility, takes the speed of its
    variable off the slope. Of those passed before the slope is gone, the last with a good pivot blocks.
    """
    length = collect_breakpoints(model, x, side, direction, count, slope, negligible, slack, queue)
    kept, limit = 0, math.inf
    while length > 0 and kept < len(passed.key):
        relaxed, breakpoint = queue.key[0], queue.item[0]
        length = pop(queue, length)
        k = breakpoint >> 1
        j, rate = direction.variable[k], direction.rate[k]
        step = (bound_of(model, j, breakpoint) - x[j]) / rate
        if step > limit:
            break
        passed.key[kept], passed.item[kept] = step, breakpoint
        kept += 1
        slope -= abs(rate)
        if slope <= slack or k == count - 1:
            limit = min(limit, relaxed)
    best, step = last_good_pivot(passed, kept, direction.rate, slack)
    return Block(best >> 1, max(step, 0.0), bool(best & 1), bool(step <= 0.0))


@kernel
def last_good_pivot(passed: Queue, count: int, rate: Vector, slack: float) -> tuple[int, float]:
    """The furthest breakpoint passed that has a good pivot, and its step. The larger pivot wins a tie."""
    largest = 0.0
    for t in range(count):
        largest = max(largest, abs(rate[passed.item[t] >> 1]))
    best, best_step, pivot = -1, -math.inf, 0.0
    for t in range(count):
        speed, step = abs(rate[passed.item[t] >> 1]), passed.key[t]
        if speed >= _ACCEPTABLE_PIVOT * largest and (speed > pivot or (step - best_step) * pivot > slack):
            best, best_step, pivot = passed.item[t], step, speed
    return best, best_step
