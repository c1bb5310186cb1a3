"""Finding the largest of many merits, few of which change between one search and the next."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Vector, inlined, kernel

_SHIFT = 5
_BLOCK = 1 << _SHIFT
_GROUP = 16
"""So many ceilings can be tested at once."""


class Ranking(NamedTuple):
    """Merits in blocks of 32. No merit exceeds the ceiling of its block, so a search can skip most blocks."""

    merit: Vector
    ceiling: Vector


def allocate_ranking(size: int) -> Ranking:
    """Merits of zero."""
    blocks = _GROUP * (size // (_BLOCK * _GROUP) + 1)
    return Ranking(np.zeros(blocks * _BLOCK), np.zeros(blocks))


@inlined
def set_merit(ranking: Ranking, i: int, merit: float) -> None:
    """Change one merit."""
    ranking.merit[i] = merit
    ranking.ceiling[i >> _SHIFT] = max(ranking.ceiling[i >> _SHIFT], merit)


@kernel
def forget_ceilings(ranking: Ranking, size: int) -> None:
    """Call this after writing the first `size` merits directly."""
    for block in range((size >> _SHIFT) + 1):
        ranking.ceiling[block] = np.inf


@inlined
def _largest_in(merit: Vector, block: int) -> float:
    a = b = c = d = 0.0
    for step in range(_BLOCK // 4):
        i = block * _BLOCK + 4 * step
        a, b, c, d = max(a, merit[i]), max(b, merit[i + 1]), max(c, merit[i + 2]), max(d, merit[i + 3])
    return max(max(a, b), max(c, d))


@kernel
def best(ranking: Ranking) -> int:
    """The index of the largest merit, or -1 if none is positive."""
    merit, ceiling, largest, winner = ranking.merit, ranking.ceiling, 0.0, -1
    for group in range(len(ceiling) // _GROUP):
        promising = False
        for k in range(_GROUP):
            promising |= ceiling[_GROUP * group + k] > largest
        for block in range(_GROUP * group, _GROUP * (group + int(promising))):
            if ceiling[block] > largest:
                ceiling[block] = top = _largest_in(merit, block)
                if top > largest:
                    largest, winner = top, block
    if winner >= 0:
        for i in range(winner * _BLOCK, (winner + 1) * _BLOCK):
            if merit[i] == largest:
                return i
    return -1
