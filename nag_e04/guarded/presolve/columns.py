"""The rules that look at one column: fixed, dominated, singleton, and implied free."""

import numpy as np

from nag_e04.guarded.presolve.model import END, STALE, TOLERANCE, Links, Model, find, touch_with_crossing
from nag_e04.guarded.presolve.rows import Ranges, find_range
from nag_e04.guarded.presolve.steps import BY_SIGN, Tape, fix_column, merge, substitute
from nag_e04.jit import Bytes, Vector, kernel
from nag_e04.sqopt.problem import State

_SHORT_ROW = 50
"""The range of a longer row is not found again for each of its columns."""
_PIVOT_SHARE = 0.01
_MOST_FILL, _MOST_NEW = 20, 300
"""An elimination may add so many more entries than it removes, and change so many."""


@kernel
def _is_implied_free(model: Model, ranges: Ranges, j: int) -> bool:
    """Whether the rows and the other variables' bounds keep x_j within its own."""
    links, lower, upper = model.links, model.lower[j], model.upper[j]
    floor, ceiling, node = -np.inf, np.inf, links.first[j]
    while node != END and (floor < lower or ceiling > upper):
        r, a = int(links.crossing[node]), links.value[node >> 1]
        i, node = r - model.counts.n, links.after[node]
        if model.flags[r] & STALE:
            if links.length[r] > _SHORT_ROW:
                continue
            find_range(model, ranges, r)
        low, high = min(a * lower, a * upper), max(a * lower, a * upper)
        top, bottom = np.inf, -np.inf  # of a x_j
        if ranges.endless_below[i] == (low == -np.inf):
            top = model.upper[r] - (ranges.least[i] - (low if low > -np.inf else 0.0))
        if ranges.endless_above[i] == (high == np.inf):
            bottom = model.lower[r] - (ranges.most[i] - (high if high < np.inf else 0.0))
        floor = max(floor, min(top / a, bottom / a) + 0.01 * TOLERANCE)
        ceiling = min(ceiling, max(top / a, bottom / a) - 0.01 * TOLERANCE)
    return bool(floor >= lower and ceiling <= upper)


@kernel
def fix_at_bound(model: Model, tape: Tape, j: int, at_lower: bool) -> bool:
    """Fix a variable on one of its bounds, if it has that bound."""
    value = model.lower[j] if at_lower else model.upper[j]
    if abs(value) < np.inf:
        fix_column(model, tape, j, value, State.LOWER if at_lower else State.UPPER)
    return bool(abs(value) < np.inf)


@kernel
def examine_column(model: Model, tape: Tape, ranges: Ranges, j: int) -> None:
    """Apply the first rule that fits."""
    links, cost = model.links, model.cost[j]
    if model.lower[j] == model.upper[j]:
        fix_column(model, tape, j, model.lower[j], BY_SIGN)
        return
    may_fall, may_rise, node = cost >= 0.0, cost <= 0.0, links.first[j]
    while node != END and (may_fall or may_rise):
        r, positive = links.crossing[node], links.value[node >> 1] > 0.0
        no_floor, no_ceiling = model.lower[r] == -np.inf, model.upper[r] == np.inf
        may_fall &= no_floor if positive else no_ceiling
        may_rise &= no_ceiling if positive else no_floor
        node = links.after[node]
    if may_fall and fix_at_bound(model, tape, j, True):
        return
    if may_rise and fix_at_bound(model, tape, j, False):
        return
    if may_fall and may_rise:
        fix_column(model, tape, j, 0.0, State.LOWER)
    elif links.length[j] == 1:
        r, a = int(links.crossing[links.first[j]]), links.value[links.first[j] >> 1]
        right = model.lower[r] if cost * a > 0.0 else model.upper[r]  # the multiplier is cost / a
        if cost == 0.0:
            merge(model, tape, r, j, -a)
        elif abs(right) < np.inf and _is_implied_free(model, ranges, j):
            substitute(model, tape, j, r, a, right)


@kernel
def _fills_little(links: Links, j: int, r: int, allowed: int) -> bool:
    """Whether eliminating x_j by row r creates no more entries than allowed."""
    across = links.first[r]
    while across != END and allowed >= 0:
        down = links.first[j]
        while down != END:
            allowed -= find(links, int(links.crossing[across]), int(links.crossing[down])) == END
            down = links.after[down]
        across = links.after[across]
    return allowed >= 0


@kernel
def aggregate(model: Model, tape: Tape, ranges: Ranges, j: int) -> None:
    """Eliminate an implied free variable by its shortest equation, if that is stable and adds few entries."""
    links, height = model.links, model.links.length[j]
    chosen, width, pivot, largest, node = END, len(model.lower), 0.0, 0.0, links.first[j]
    while node != END:
        r, a = int(links.crossing[node]), links.value[node >> 1]
        if model.lower[r] == model.upper[r] and links.length[r] < width:
            chosen, width, pivot = r, int(links.length[r]), a
        largest, node = max(largest, abs(a)), links.after[node]
    new, gone = (height - 1) * (width - 1), height + width - 1
    if chosen == END or new > max(_MOST_NEW, gone) or model.counts.entries + new > len(links.value):
        return
    if not _is_implied_free(model, ranges, j):
        return
    if abs(pivot) < _PIVOT_SHARE * largest:
        find_range(model, ranges, chosen)
        if abs(pivot) < _PIVOT_SHARE * ranges.largest[chosen - model.counts.n]:
            return
    if new <= gone + _MOST_FILL or _fills_little(links, j, chosen, gone + _MOST_FILL):
        substitute(model, tape, j, chosen, pivot, model.lower[chosen])


@kernel
def _bound_multipliers(model: Model, least: Vector, most: Vector, witness: Bytes) -> bool:
    """Bound y by the kinds of the rows, and by the singleton columns that lack a bound, the *witnesses*."""
    links, n, found = model.links, model.counts.n, False
    for r in range(n, len(least)):
        least[r] = 0.0 if model.upper[r] == np.inf else -np.inf
        most[r] = 0.0 if model.lower[r] == -np.inf else np.inf
    for j in range(n):
        witness[j] = 0
        if links.length[j] == 1 and (model.upper[j] == np.inf) != (model.lower[j] == -np.inf):
            r, a = links.crossing[links.first[j]], links.value[links.first[j] >> 1]
            price, caps = model.cost[j] / a, (a > 0.0) == (model.upper[j] == np.inf)
            if caps and price < most[r]:
                most[r], witness[j], found = price, 1, True
            elif not caps and price > least[r]:
                least[r], witness[j], found = price, 1, True
    return found


@kernel
def remove_dominated(model: Model, tape: Tape, least: Vector, most: Vector, witness: Bytes) -> None:
    """Put on a bound each variable or row whose multiplier has a known sign."""
    links, n = model.links, model.counts.n
    if not _bound_multipliers(model, least, most, witness):
        return
    for j in range(n):
        if links.length[j] > 0 and not witness[j]:
            low, high, node = model.cost[j], model.cost[j], links.first[j]
            while node != END and (low > -np.inf or high < np.inf):
                r, a = links.crossing[node], links.value[node >> 1]
                low, high = low - max(a * least[r], a * most[r]), high - min(a * least[r], a * most[r])
                node = links.after[node]
            if low >= 0.0 or high <= 0.0:
                fix_at_bound(model, tape, j, low >= 0.0)
    for r in range(n, len(least)):
        if links.length[r] > 0 and model.lower[r] < model.upper[r] and least[r] <= most[r]:
            if least[r] > TOLERANCE and model.lower[r] > -np.inf:
                model.upper[r] = model.lower[r]
                touch_with_crossing(model, r)
            elif most[r] < -TOLERANCE and model.upper[r] < np.inf:
                model.lower[r] = model.upper[r]
                touch_with_crossing(model, r)
