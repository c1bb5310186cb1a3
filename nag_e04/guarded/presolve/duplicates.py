"""Rows, and columns, that are multiples of one another."""

import numpy as np

from nag_e04.guarded.presolve.columns import fix_at_bound
from nag_e04.guarded.presolve.model import CANCELLED, END, Links, Model, net
from nag_e04.guarded.presolve.steps import Tape, drop_row, merge, tighten
from nag_e04.jit import Int32Vector, Vector, kernel

_MOST_PROBES = 8


@kernel
def _fingerprint(links: Links, line: int) -> int:
    """A number below 2^31 that multiples of a line share, but for rare accidents of rounding."""
    pattern, total, size, node = 0, 0.0, 0.0, links.first[line]
    while node != END:
        mixed = (int(links.crossing[node]) + 1) * 40503 & 0xFFFFFFF
        mixed = (mixed * mixed >> 14) & 0xFFFFFF
        a = links.value[node >> 1]
        pattern, total, size = pattern + mixed, total + a * (mixed + 1.0), size + abs(a)
        node = links.after[node]
    shape = int(abs(total) / size + 0.3) if abs(total) < np.inf else 0
    return ((pattern & 0xFFFFFFF) * 48271 + shape * 69621) % 0x7FFFFFFF


@kernel
def _ratio(links: Links, line: int, other: int, spread: Vector) -> float:
    """The multiple of a line that the other is, or zero. `spread` is zero before and after."""
    if links.length[line] != links.length[other]:
        return 0.0
    node = links.first[other]
    while node != END:
        spread[links.crossing[node]], node = links.value[node >> 1], links.after[node]
    node = links.first[line]
    ratio: float = spread[links.crossing[node]] / links.value[node >> 1]
    while node != END:
        wanted = ratio * links.value[node >> 1]
        if abs(spread[links.crossing[node]] - wanted) > CANCELLED * abs(wanted):
            ratio = 0.0
        node = links.after[node]
    node = links.first[other]
    while node != END:
        spread[links.crossing[node]], node = 0.0, links.after[node]
    return ratio


@kernel
def _dominate(model: Model, tape: Tape, j: int, k: int, ratio: float, excess: float) -> bool:
    """Fix x_k if a missing bound of x_j settles the sign of its reduced cost, excess + ratio * d_j."""
    missing = model.upper[j] if (ratio > 0.0) == (excess > 0.0) else model.lower[j]
    return abs(missing) == np.inf and fix_at_bound(model, tape, k, excess > 0.0)


@kernel
def _combine(model: Model, tape: Tape, line: int, other: int, ratio: float) -> None:
    """Remove one of two lines if possible, where `other` is `ratio` times `line`."""
    if line >= model.counts.n:
        if tighten(model, tape, line, other, ratio, 0.0, END):
            drop_row(model, tape, other)
        return
    excess = net(model.cost[other], -ratio * model.cost[line])
    if excess == 0.0:
        merge(model, tape, line, other, ratio)
    elif not _dominate(model, tape, line, other, ratio, excess):
        _dominate(model, tape, other, line, 1.0 / ratio, -excess / ratio)


@kernel
def remove_duplicates(
    model: Model, tape: Tape, table: Int32Vector, prints: Int32Vector, spread: Vector
) -> None:
    """Find parallel lines by hashing. The length of `table` is a power of two."""
    links, n, mask = model.links, model.counts.n, len(table) - 1
    for at in range(len(table)):
        table[at] = END
    for line in range(len(spread)):
        spread[line] = 0.0
    for line in range(len(spread)):
        if links.length[line] < (1 if line < n else 2):
            continue
        prints[line] = key = _fingerprint(links, line)
        for probe in range(_MOST_PROBES):
            at = (key + probe) & mask
            earlier = int(table[at])
            if earlier == END or links.length[earlier] <= 0:
                table[at] = line
                break
            ratio = _ratio(links, earlier, line, spread) if prints[earlier] == key else 0.0
            if ratio != 0.0:
                _combine(model, tape, earlier, line, ratio)
                if links.length[earlier] <= 0:
                    table[at] = line
                break
