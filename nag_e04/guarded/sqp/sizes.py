"""The typical size of each variable, which takes the place of the 1 in the usual "1 + |x|".

It is |x| at the start. A variable that starts at zero gets the least move that would matter to its bounds,
to a row or to the objective. If most sizes come out alike, the user's units are taken to be sound, and all
variables share one size: the first Hessian is then a multiple of the identity.
"""

import math

from nag_e04.guarded.sqp.points import gap
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import Vector, entry, kernel
from nag_e04.linalg.products import multiply_transposed
from nag_e04.linalg.vectors import copy, fill, norm

_NEARLY_ZERO = 1e-4
"""A variable that is this small beside the least move that matters may be a stand-in for zero."""
_MOST, _OUTLIER = 0.8, 1e4
"""If this share of the sizes are alike, so are all the others within this factor."""
_PASSES = 4


@entry
def choose_sizes(sqp: Sqp, start: Vector, caps: Vector) -> int:
    """Set the typical sizes from |x| at the `start`, and from the derivatives at the iterate.

    `caps` holds lengths that have been measured, and NaN for the other variables. Returns the number of
    those whose sizes are doubtful, and sets their caps to zero.
    """
    typical, (x, lower, upper, _, _), n = sqp.scales.typical, sqp.iterate, len(start)
    moves, doubts, zeros = sqp.work[:n], 0, 0
    for j in range(n):
        typical[j] = max(abs(start[j]), abs(x[j]))
        zeros += int(typical[j] == 0.0)
    sqp.status.unanchored = False
    multiply_transposed(sqp.qp.model.normals, x[:n], x[n : len(x) - len(sqp.trial.c)])
    for _ in range(_PASSES):
        _least_moves(sqp, moves)
        found = 0
        for j in range(n):
            move = min(moves[j], max(-lower[j], upper[j]) if lower[j] < upper[j] else math.inf)
            move = min(move, caps[j]) if caps[j] > 0.0 else move
            if typical[j] < _NEARLY_ZERO * move < math.inf and (typical[j] == 0.0 or caps[j] > 0.0):
                typical[j], found = move, found + 1
        if found == 0 and zeros == n and norm(typical) == 0.0:
            found = _from_gradient(sqp)
        if found == 0 or found == zeros:
            break
    spread = min(max(4.0, 0.6 * n), 16.0)  # few sizes may well be alike by chance
    common, sound = _common_size(typical, spread)
    blind = False  # whether only the curvature of some row can give a length
    for i in range(len(x) - len(sqp.trial.c), len(x) if sqp.status.unanchored else 0):
        blind = blind or norm(sqp.qp.model.normals[:, i - n]) == 0.0
    for j in range(n):
        nearly_zero, ratio = typical[j] < _NEARLY_ZERO * moves[j] < math.inf, typical[j] / common
        plausible = (sound and ratio == 0.0) or 10.0 / _OUTLIER < ratio < 0.1 * _OUTLIER
        alike = _OUTLIER if sound else spread / 2
        if ratio == 0.0 or 1.0 / alike < ratio < alike:
            typical[j], plausible = common, plausible or (sound and ratio > 0.0)
        guessed = start[j] == 0.0 and (blind or not plausible)
        if (guessed or nearly_zero) and math.isnan(caps[j]) and lower[j] < upper[j]:
            caps[j], doubts = 0.0, doubts + 1
    return doubts


@kernel
def _least_moves(sqp: Sqp, moves: Vector) -> None:
    """For each variable, the least move that changes a row or F by its share of their terms."""
    n, (values, lower, upper, gradient, _), fit = len(moves), sqp.iterate, sqp.fit
    fill(moves, math.inf)
    for i in range(n, len(values)):
        if (lower[i] > -math.inf or upper[i] < math.inf) and not math.isnan(values[i]):
            room = gap(values[i], lower[i], upper[i])
            _shorten(moves, sqp.qp.model.normals[:, i - n], room, sqp.scales.typical)
    if len(fit.missed) > 0:
        lengths = sqp.work[n : 2 * n]
        for j in range(n):
            lengths[j] = norm(fit.jacobian[:, j])
        if sqp.status.objective >= 0.0:
            _shorten(moves, lengths, math.sqrt(2.0 * sqp.status.objective), sqp.scales.typical)
    elif abs(sqp.status.objective) < math.inf:
        _shorten(moves, gradient, abs(sqp.status.objective), sqp.scales.typical)


@kernel
def _shorten(moves: Vector, slopes: Vector, terms: float, typical: Vector) -> None:
    count = 0
    for j in range(len(moves)):
        terms += abs(slopes[j]) * typical[j]
        count += int(slopes[j] != 0.0)
    for j in range(len(moves) if terms > 0.0 else 0):
        if terms < moves[j] * count * abs(slopes[j]):
            moves[j] = terms / (count * abs(slopes[j]))


@kernel
def _from_gradient(sqp: Sqp) -> int:
    """When x, F and the rows are all zero, only the ratios of the sizes are known."""
    typical, gradient, found = sqp.scales.typical, sqp.iterate.gradient, 0
    for j in range(len(typical)):
        if abs(gradient[j]) > 1e-100:
            typical[j], found = 1.0 / abs(gradient[j]), found + 1
    common = _common_size(typical, 1.0)[0]
    for j in range(len(typical)):
        typical[j] /= common
    sqp.status.unanchored = found > 0
    return found


@kernel
def _common_size(typical: Vector, spread: float) -> tuple[float, bool]:
    """The median of the sizes that are known, and whether most sizes are like it."""
    known, low, high = 0, 0.0, math.inf
    for j in range(len(typical)):
        known += int(typical[j] > 0.0)
    for j in range(len(typical)):
        if low < typical[j] < high:
            smaller = 0
            for k in range(len(typical)):
                smaller += int(0.0 < typical[k] < typical[j])
            low, high = (typical[j], high) if 2 * smaller <= known else (low, typical[j])
    alike = 0
    for j in range(len(typical)):
        alike += int(low < spread * typical[j] < spread * spread * low)
    return low if known > 0 else 1.0, alike >= _MOST * len(typical)


@kernel
def update_sizes(sqp: Sqp) -> None:
    """The sizes at the iterate. A row that no variable affects is as large as its gap."""
    (values, lower, upper, _, _), (typical, sizes, _), n = sqp.iterate, sqp.scales, len(sqp.trial.x)
    for j in range(n):
        sizes[j] = max(abs(values[j]), typical[j])
    for i in range(n, len(sizes)):
        size = weighted_sum(sqp.qp.model.normals[:, i - n], sizes)
        sizes[i] = size if size > 0.0 else gap(values[i], lower[i], upper[i])


@kernel
def weighted_sum(slopes: Vector, sizes: Vector) -> float:
    """The sum of |slopes| * sizes, in four parts that a processor can form at once."""
    n, s0, s1, s2, s3 = len(slopes), 0.0, 0.0, 0.0, 0.0
    for block in range(n // 4):
        j = 4 * block
        s0, s1 = s0 + abs(slopes[j]) * sizes[j], s1 + abs(slopes[j + 1]) * sizes[j + 1]
        s2, s3 = s2 + abs(slopes[j + 2]) * sizes[j + 2], s3 + abs(slopes[j + 3]) * sizes[j + 3]
    for j in range(n - n % 4, n):
        s0 += abs(slopes[j]) * sizes[j]
    return (s0 + s2) + (s1 + s3)


@entry
def guess_hessian(sqp: Sqp, diagonal: Vector) -> None:
    """A diagonal H: no less than the given one, nor than would move the variables by about their sizes."""
    r, sizes, n = sqp.qp.model.r, sqp.scales.sizes, len(sqp.trial.x)
    update_sizes(sqp)
    effects = sqp.work[:n]
    copy(effects, sqp.iterate.gradient)
    for j in range(n):
        blocked = sqp.iterate.lower[j] if effects[j] > 0.0 else sqp.iterate.upper[j]
        effects[j] *= sizes[j] if blocked != sqp.iterate.values[j] else 1e-3 * sizes[j]
    level = 0.5 * norm(effects)
    if not level > 1e-200:
        level = abs(sqp.status.objective) if abs(sqp.status.objective) > 1e-200 else 1.0
    for j in range(n):
        fill(r[:, j], 0.0)
        r[j, j] = max(math.sqrt(level) / sizes[j], math.sqrt(diagonal[j]) if j < len(diagonal) else 0.0)
    sqp.penalty.least_level = 1e-3 * level
    sqp.qp.basis.tally.active, sqp.curvature.untried, sqp.curvature.fresh = 0, len(diagonal) == 0, False
