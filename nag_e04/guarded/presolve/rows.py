"""The rules that look at one row: empty, singleton, redundant, forcing, and an equation in two variables."""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.presolve.model import END, QUEUED, TOLERANCE, Model, touch_with_crossing
from nag_e04.guarded.presolve.steps import Tape, drop_row, force, substitute, tighten
from nag_e04.jit import Int32Vector, Vector, kernel

_LOPSIDED = 1e-3
"""No variable is eliminated whose coefficient is less than this share of its partner's."""


class Ranges(NamedTuple):
    """The least and most that the bounds of its variables let each row be, apart from infinite terms."""

    least: Vector
    most: Vector
    endless_below: Int32Vector
    """How many terms have no least value."""
    endless_above: Int32Vector
    largest: Vector
    """The largest magnitude of a coefficient."""


def allocate_ranges(m: int) -> Ranges:
    """Room for m rows."""
    sums, counts = np.empty((3, m)), np.empty((2, m), np.int32)
    return Ranges(sums[0], sums[1], counts[0], counts[1], sums[2])


@kernel
def find_range(model: Model, ranges: Ranges, r: int) -> None:
    """Bring the range of a row up to date."""
    links, least, most, below, above, largest = model.links, 0.0, 0.0, 0, 0, 0.0
    node, i = links.first[r], r - model.counts.n
    while node != END:
        j, a = links.crossing[node], links.value[node >> 1]
        ends = a * model.lower[j], a * model.upper[j]
        low, high = min(ends[0], ends[1]), max(ends[0], ends[1])
        least, below = least + (low if low > -np.inf else 0.0), below + (low == -np.inf)
        most, above = most + (high if high < np.inf else 0.0), above + (high == np.inf)
        largest, node = max(largest, abs(a)), links.after[node]
    ranges.least[i], ranges.most[i], ranges.largest[i] = least, most, largest
    ranges.endless_below[i], ranges.endless_above[i] = below, above
    model.flags[r] &= QUEUED


@kernel
def _eliminate_doubleton(model: Model, tape: Tape, r: int) -> None:
    """a x_j + b x_k = right: x_k takes on the bounds of x_j, which then goes."""
    links, right = model.links, model.lower[r]
    first = links.first[r]
    second = links.after[first]
    j, a = int(links.crossing[first]), links.value[first >> 1]
    k, b = int(links.crossing[second]), links.value[second >> 1]
    if abs(a) < _LOPSIDED * abs(b) or (links.length[k] < links.length[j] and abs(b) >= _LOPSIDED * abs(a)):
        j, a, k, b = k, b, j, a
    has_room = model.counts.entries + links.length[j] <= len(links.value)
    if has_room and tighten(model, tape, k, j, -b / a, right / a, r):
        substitute(model, tape, j, r, a, right)


@kernel
def examine_row(model: Model, tape: Tape, ranges: Ranges, r: int) -> None:
    """Apply the first rule that fits."""
    links, lower, upper, i = model.links, model.lower[r], model.upper[r], r - model.counts.n
    if links.length[r] == 1:
        node = links.first[r]
        if tighten(model, tape, int(links.crossing[node]), r, links.value[node >> 1], 0.0, END):
            drop_row(model, tape, r)
        return
    find_range(model, ranges, r)
    least = ranges.least[i] if ranges.endless_below[i] == 0 else -np.inf
    most = ranges.most[i] if ranges.endless_above[i] == 0 else np.inf
    slack = 0.01 * TOLERANCE * (min(1.0, ranges.largest[i]) if links.length[r] > 0 else 1.0)
    if least > upper + TOLERANCE or most < lower - TOLERANCE:
        model.counts.hopeless = True
    elif least >= lower - slack and most <= upper + slack:
        drop_row(model, tape, r)
    elif most <= lower + slack or least >= upper - slack:
        force(model, tape, r, most <= lower + slack)
    elif lower == upper:
        if links.length[r] == 2:
            _eliminate_doubleton(model, tape, r)
    elif least >= lower > -np.inf:
        model.lower[r] = -np.inf
        touch_with_crossing(model, r)
    elif most <= upper < np.inf:
        model.upper[r] = np.inf
        touch_with_crossing(model, r)
