"""Computing L and D, a supernode at a time, and solving with them.

K = (P A'; A -Q) with P and Q positive definite has such factors in any order, and each pivot has the sign
of its diagonal entry. So there is no search for pivots, and the structure serves every iteration.
"""

import math

from nag_e04.guarded.ldl.blocks import subtract_product
from nag_e04.guarded.ldl.ordering import NONE
from nag_e04.guarded.ldl.structure import Factors, enlist
from nag_e04.jit import Vector, allow_interrupt, inlined, kernel
from nag_e04.linalg.vectors import add_multiple, dot, fill

_PANEL = 4
_SMALL_PRODUCT = 8
"""A supernode's width times the columns that it updates, below which plain loops are the faster."""
_SMALL_BLOCK = 24


@kernel
def factorize(factors: Factors, diagonal: Vector, least: Vector) -> int:
    """Factorize K with this diagonal. An infinite entry leaves its unknown out, as if it were zero.

    Exact arithmetic would give no pivot nearer to zero than `least`, which has the pivot's sign. Returns how
    many pivots rounding has taken below half of that; they are replaced.
    """
    tree, first, values = factors.tree, factors.first, factors.values
    # waiting[s] heads a list, linked by `link`, of the supernodes whose next rows are columns of s.
    waiting, link, done, place = tree.parent, tree.lengths, tree.mark, tree.spare
    fill(values[: factors.value_start[len(first) - 1]], 0.0)
    for k in range(len(factors.places)):
        values[factors.places[k]] = factors.entries[k]
    spoilt = _factorize_thin(factors, diagonal, least)
    for s in range(factors.thin, len(first) - 1):
        waiting[s] = NONE
    for s in range(factors.thin, len(first) - 1):
        height, source = factors.height[s], waiting[s]
        if source != NONE or first[s + 1] - first[s] > _PANEL:
            for r in range(height):
                place[factors.rows[factors.row_start[s] + r]] = r
        while source != NONE:
            following = link[source]
            done[source] = _update(factors, source, done[source], s)
            enlist(factors, source)
            source = following
        spoilt += _factorize_block(factors, s, diagonal, least)
        done[s] = first[s + 1] - first[s]
        enlist(factors, s)
        allow_interrupt(height * height * done[s])
    return spoilt


@inlined
def _take_pivot(factors: Factors, j: int, pivot: float, least: float) -> int:
    """Store a pivot and its reciprocal. Returns 1 if it had to be replaced."""
    spoilt = not (pivot if least > 0.0 else -pivot) >= 0.5 * abs(least)
    if spoilt:
        pivot = math.copysign(1e3 * max(abs(pivot), abs(least)), least)
    factors.pivots[j], factors.inverses[j] = (pivot if abs(pivot) < math.inf else 0.0), 1.0 / pivot
    return int(spoilt)


@kernel
def _factorize_thin(factors: Factors, diagonal: Vector, least: Vector) -> int:
    """Each thin column updates the later ones at once."""
    values, targets, pair, spoilt = factors.values, factors.targets, 0, 0
    for j in range(factors.thin):
        c, end, node = factors.value_start[j] + 1, factors.value_start[j + 1], factors.tree.order[j]
        spoilt += _take_pivot(factors, j, values[c - 1] + diagonal[node], least[node])
        inverse = factors.inverses[j]
        while c < end:
            factor, r = values[c] * inverse, c
            while r < end:
                values[targets[pair]] -= factor * values[r]
                pair, r = pair + 1, r + 1
            values[c], c = factor, c + 1
    return spoilt


@inlined
def _update(factors: Factors, source: int, top: int, target: int) -> int:
    """Subtract from the target what it owes the source's rows from `top` on. Returns the next `top`."""
    values, rows, place = factors.values, factors.rows, factors.tree.spare
    height, listed, block = factors.height[source], factors.row_start[source], factors.value_start[source]
    begin, end, bottom = factors.first[source], factors.first[source + 1], top + 1
    while bottom < height and rows[listed + bottom] < factors.first[target + 1]:
        bottom += 1
    base, stride = factors.value_start[target], factors.height[target]
    if (end - begin) * (bottom - top) >= _SMALL_PRODUCT and height - top >= 6:
        subtract_product(
            values[block + top :], height, factors.pivots[begin:end], rows[listed + top : listed + height],
            bottom - top, values[base:], stride, place, factors.scratch,
        )  # fmt: skip
        return bottom
    for j in range(begin, end):
        for c in range(top, bottom):
            factor, column = values[block + c] * factors.pivots[j], base + place[rows[listed + c]] * stride
            r = c
            while r < height:
                values[column + place[rows[listed + r]]] -= factor * values[block + r]
                r += 1
        block += height
    return bottom


@inlined
def _factorize_block(factors: Factors, s: int, diagonal: Vector, least: Vector) -> int:
    """Finish a supernode that has had all its updates, a few columns at a time."""
    values, height, block = factors.values, factors.height[s], factors.value_start[s]
    begin, width, spoilt = factors.first[s], factors.first[s + 1] - factors.first[s], 0
    for c in range(width):
        panel, column, node = c - c % _PANEL, block + c * height, factors.tree.order[begin + c]
        if c == panel and c > 0:
            rows = factors.rows[factors.row_start[s] + c : factors.row_start[s] + height]
            subtract_product(
                values[block + c :], height, factors.pivots[begin : begin + c], rows, min(_PANEL, width - c),
                values[block:], height, factors.tree.spare, factors.scratch,
            )  # fmt: skip
        for k in range(panel, c):
            earlier = values[block + k * height + c : block + (k + 1) * height]
            add_multiple(
                values[column + c : column + height], -earlier[0] * factors.pivots[begin + k], earlier
            )
        spoilt += _take_pivot(factors, begin + c, values[column + c] + diagonal[node], least[node])
        inverse = factors.inverses[begin + c]
        for r in range(column + c + 1, column + height):
            values[r] *= inverse
    return spoilt


@kernel
def solve(factors: Factors, right: Vector, solution: Vector) -> None:
    """K solution = right."""
    order, x = factors.tree.order, factors.permuted
    start, rows, values = factors.value_start, factors.rows, factors.values
    for j in range(len(x)):
        x[j] = right[order[j]]
    for j in range(factors.thin):
        known, k = x[j], start[j] + 1
        while k < start[j + 1]:
            x[rows[k]] -= known * values[k]
            k += 1
    for s in range(factors.thin, len(factors.first) - 1):
        _forward(factors, s, x)
    for j in range(len(x)):
        x[j] *= factors.inverses[j]
    for s in range(len(factors.first) - 2, factors.thin - 1, -1):
        _backward(factors, s, x)
    for j in range(factors.thin - 1, -1, -1):
        total, k = x[j], start[j + 1] - 1
        while k > start[j]:
            total -= x[rows[k]] * values[k]
            k -= 1
        x[j] = total
    for j in range(len(x)):
        solution[order[j]] = x[j]


@inlined
def _forward(factors: Factors, s: int, x: Vector) -> None:
    values, rows, dense = factors.values, factors.rows, factors.scratch
    height, listed, column = factors.height[s], factors.row_start[s], factors.value_start[s]
    begin, width = factors.first[s], factors.first[s + 1] - factors.first[s]
    if width < _PANEL or height < _SMALL_BLOCK:
        for c in range(width):
            known, r = x[begin + c], c + 1
            while r < height:
                x[rows[listed + r]] -= known * values[column + r]
                r += 1
            column += height
        return
    for r in range(height):
        dense[r] = x[rows[listed + r]]
    for c in range(width):
        add_multiple(dense[c + 1 : height], -dense[c], values[column + c + 1 : column + height])
        column += height
    for r in range(height):
        x[rows[listed + r]] = dense[r]


@inlined
def _backward(factors: Factors, s: int, x: Vector) -> None:
    values, rows, dense = factors.values, factors.rows, factors.scratch
    height, listed, column = factors.height[s], factors.row_start[s], factors.value_start[s + 1]
    begin, width = factors.first[s], factors.first[s + 1] - factors.first[s]
    if width < _PANEL or height < _SMALL_BLOCK:
        for c in range(width - 1, -1, -1):
            column -= height
            total, r = x[begin + c], height - 1
            while r > c:
                total -= x[rows[listed + r]] * values[column + r]
                r -= 1
            x[begin + c] = total
        return
    for r in range(height):
        dense[r] = x[rows[listed + r]]
    for c in range(width - 1, -1, -1):
        column -= height
        dense[c] -= dot(dense[c + 1 : height], values[column + c + 1 : column + height])
        x[begin + c] = dense[c]
