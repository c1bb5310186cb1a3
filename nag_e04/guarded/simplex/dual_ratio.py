"""The ratio test of the dual method, with bound flipping and Harris's tolerance.

As the dual step grows, the dual objective rises at a slope that starts as the violation of the leaving
variable. At each *breakpoint* a reduced cost changes sign; its variable flips to its other bound, and the
slope drops by |row element| times the distance between the bounds. The step ends where the slope does.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.simplex.factors import Packed
from nag_e04.guarded.simplex.state import Control, Variables
from nag_e04.jit import Int32Vector, Vector, kernel

_GOOD_SHARE = 0.1
"""A pivot this large beside the largest that the step passes is good enough."""


class Breakpoints(NamedTuple):
    """Scratch for the ratio test."""

    place: Int32Vector
    """Where each lies in the pivot row. Afterwards, the variables that flip."""
    ratio: Vector
    kept_ratio: Vector
    kept_drop: Vector


def allocate_breakpoints(variables: int) -> Breakpoints:
    """Room for a breakpoint of every variable."""
    values = np.empty((3, variables + 1))
    return Breakpoints(np.empty(variables + 1, np.int32), values[0], values[1], values[2])


@kernel
def _collect(
    row: Packed, v: Variables, points: Breakpoints, control: Control, slope: float, least_pivot: float
) -> int:
    """List the breakpoints, up to the first that would end the step by itself."""
    limit, listed, sign, tolerance = np.inf, 0, control.sign, control.optimality
    for k in range(control.row_entries):
        j = row.indices[k]
        side = v.side[j]
        size = sign * side * row.value[k] if side != 0.0 else abs(row.value[k])
        room = max(side * v.d[j], 0.0)
        if (room <= limit * size) & (size > least_pivot):
            points.place[listed] = k
            listed += 1
            if size * (v.upper[j] - v.lower[j]) >= slope:
                limit = min(limit, max(side * v.d[j] + tolerance, room) / size * (1.0 + 1e-15))
    count = 0
    for t in range(listed):
        k = points.place[t]
        j, size = row.indices[k], abs(row.value[k])
        ratio = max(v.side[j] * v.d[j], 0.0) / size
        points.place[count], points.ratio[count] = k, ratio
        points.kept_ratio[count], points.kept_drop[count] = ratio, size * (v.upper[j] - v.lower[j])
        count += ratio <= limit
    return count


@kernel
def _end_of_slope(ratio: Vector, drop: Vector, count: int, slope: float) -> float:
    """The least ratio by which the drops add up to the slope, found by selection. Spoils both arrays."""
    found = np.inf
    while count > 0:
        trial, before, at, kept = ratio[count >> 1], 0.0, 0.0, 0
        for k in range(count):
            before += drop[k] if ratio[k] < trial else 0.0
            at += drop[k] if ratio[k] == trial else 0.0
        if before + at >= slope:
            found, way = trial, -1.0
            if before < slope:
                break
        else:
            slope, way = slope - before - at, 1.0
        for k in range(count):
            value = ratio[k]
            ratio[kept], drop[kept] = value, drop[k]
            kept += way * (value - trial) > 0.0
        count = kept
    return found


@kernel
def choose_entering(
    row: Packed, v: Variables, points: Breakpoints, control: Control, slope: float, least_pivot: float
) -> int:
    """The place in the row of the variable that enters, or -1 if the slope never ends. Lists the flips."""
    count = _collect(row, v, points, control, slope, least_pivot)
    end = _end_of_slope(points.kept_ratio, points.kept_drop, count, slope)
    if end == np.inf:
        return -1
    limit = np.inf
    for t in range(count):
        if points.ratio[t] >= end:
            limit = min(limit, points.ratio[t] + control.optimality / abs(row.value[points.place[t]]))
    chosen, pivot, largest = 0, 0.0, 0.0
    for t in range(count):
        if points.ratio[t] <= limit:
            size = abs(row.value[points.place[t]])
            largest = max(largest, size)
            if size > pivot and points.ratio[t] >= end:
                chosen, pivot = t, size
    good = min(_GOOD_SHARE * largest, 1.0)
    if pivot < good:  # stop short, at the last breakpoint with a good pivot
        passed, end = end, -1.0
        for t in range(count):
            if end < points.ratio[t] < passed and abs(row.value[points.place[t]]) >= good:
                chosen, end = t, points.ratio[t]
    entering, flips = points.place[chosen], 0
    for t in range(count):
        points.place[flips] = row.indices[points.place[t]]
        flips += points.ratio[t] < end
    control.flips = flips
    control.work += 20 * count
    return int(entering)
