"""The EXPAND ratio test of Gill, Murray, Saunders and Wright.

Variables may stray beyond their bounds by a working tolerance that grows a little in every iteration. The
slack lets the test prefer a large pivot, and the growth makes every step positive, so there is no cycling.
"""

import math
from typing import NamedTuple

from nag_e04.jit import Vector, inlined, kernel
from nag_e04.sqopt.basis.state import (
    Basis,
    Controls,
    Direction,
    Model,
    Progress,
    state_on_bound,
    violated_side,
)

_ACCEPTABLE_PIVOT = 1e-3
"""In phase 1, a variable that regains its bound may leave if its rate is this share of the largest such."""


class Block(NamedTuple):
    """What ends a step."""

    place: int  # in the direction; -1 if nothing does
    step: float
    at_upper: bool
    degenerate: bool


@inlined
def room_to_move(model: Model, x: Vector, j: int, rate: float, tolerance: float, phase: int) -> float:
    """How far variable j is from the bound it is heading for. Phase 1 lets a violation grow freely."""
    room: float = model.upper[j] - x[j] if rate > 0.0 else x[j] - model.lower[j]
    return math.inf if phase == 1 and room < -tolerance else room


@kernel
def largest_rate(direction: Direction, count: int) -> float:
    """The infinity norm of a direction."""
    largest = 0.0
    for k in range(count):
        largest = max(largest, abs(direction.rate[k]))
    return largest


@kernel
def ratio_test(
    model: Model, x: Vector, direction: Direction, longest: float, controls: Controls, progress: Progress
) -> Block:
    """The step along the direction, up to `longest`, and the variable that blocks it."""
    growth = controls.expansion * controls.feasibility
    tolerance, phase = progress.tolerance, progress.phase
    negligible = controls.pivot * largest_rate(direction, progress.moving)

    # First pass: the longest step that keeps every variable within the grown tolerance.
    relaxed = math.inf
    for k in range(progress.moving):
        rate = direction.rate[k]
        if abs(rate) > negligible:
            room = room_to_move(model, x, direction.variable[k], rate, tolerance, phase)
            relaxed = min(relaxed, (max(room + tolerance, 0.0) + growth) / abs(rate))
    if phase == 1:
        regained = last_to_regain_bound(model, x, direction, negligible, progress)
        if regained.place >= 0 and regained.step <= relaxed:
            return regained
    if relaxed >= longest:
        return Block(-1, longest, False, False)

    # Second pass: of the variables that reach their true bound by then, the one with the largest pivot.
    place, pivot, exact = -1, negligible, 0.0
    for k in range(progress.moving):
        rate = direction.rate[k]
        if abs(rate) > pivot:
            step = room_to_move(model, x, direction.variable[k], rate, tolerance, phase) / abs(rate)
            if step <= relaxed:
                place, pivot, exact = k, abs(rate), step
    least = growth / pivot
    return Block(place, max(exact, least), bool(direction.rate[place] > 0.0), bool(exact <= least))


@kernel
def last_to_regain_bound(
    model: Model, x: Vector, direction: Direction, negligible: float, progress: Progress
) -> Block:
    """Of the violated bounds that the direction approaches, the furthest with an acceptable pivot."""
    largest, place, furthest = 0.0, -1, 0.0
    for sweep in range(2):
        for k in range(progress.moving):
            j, rate = direction.variable[k], direction.rate[k]
            side = violated_side(x[j], model.lower[j], model.upper[j], progress.tolerance)
            if side * rate >= -negligible:
                continue
            largest = max(largest, abs(rate))
            step = ((model.upper[j] if side > 0 else model.lower[j]) - x[j]) / rate
            if sweep == 1 and abs(rate) >= _ACCEPTABLE_PIVOT * largest and step > furthest:
                place, furthest = k, step
    return Block(place, furthest, bool(place >= 0 and direction.rate[place] < 0.0), False)


@kernel
def make_nonbasic(
    model: Model, basis: Basis, j: int, block: Block, controls: Controls, progress: Progress
) -> None:
    """Hold the blocking variable j, and let the working tolerance grow.

    After a degenerate step it stays where it is, slightly beyond its bound, so that Ax - s = 0 still holds.
    """
    basis.state[j] = state_on_bound(model.lower[j], model.upper[j], block.at_upper)
    if block.degenerate:
        progress.degenerate_steps += 1
    else:
        basis.x[j] = model.upper[j] if block.at_upper else model.lower[j]
    progress.tolerance = min(
        progress.tolerance + controls.expansion * controls.feasibility, controls.feasibility
    )


@inlined
def is_real_step(block: Block, controls: Controls) -> bool:
    """Whether a step is clearly more than the tolerance alone would allow."""
    return not block.degenerate and block.step > 100.0 * controls.feasibility
