"""Partial pricing: choosing the nonbasic variable to release without looking at them all."""

import math

from nag_e04.jit import Bytes, Vector, kernel
from nag_e04.sqopt.basis.state import Progress, gain, is_movable
from nag_e04.sqopt.vectors import Compressed, line_dot

_THRESHOLD_SHARE = 0.2
"""After a search of every segment, later choices must reach this share of the best gain found."""


@kernel
def price_range(
    matrix: Compressed, state: Bytes, gradient: Vector, pi: Vector, first: int, last: int
) -> tuple[int, float, float]:
    """The best of variables first to last - 1, its reduced cost g_j - a_j'pi, and its gain."""
    best, best_cost, best_gain = -1, 0.0, 0.0
    for j in range(first, last):
        if is_movable(state[j]):
            reduced_cost = gradient[j] - line_dot(matrix, j, pi)
            if gain(state[j], reduced_cost) > best_gain:
                best, best_cost, best_gain = j, reduced_cost, gain(state[j], reduced_cost)
    return best, best_cost, best_gain


@kernel
def partial_price(
    matrix: Compressed, state: Bytes, gradient: Vector, pi: Vector, segments: int, tolerance: float,
    progress: Progress,
) -> tuple[int, float]:  # fmt: skip
    """A variable whose gain exceeds the tolerance and its reduced cost, or -1 if there is none.

    A and -I are each cut into `segments` pieces. The search resumes after the last successful segment and
    stops at the first that beats a threshold. If none does, the best of all is taken and the threshold falls.
    """
    m = len(pi) - 1
    n = len(state) - m
    best, best_cost, best_gain, best_segment = -1, 0.0, tolerance, progress.segment
    for turn in range(segments):
        segment = (progress.segment + turn) % segments
        for offset, size in ((0, n), (n, m)):
            first, last = offset + segment * size // segments, offset + (segment + 1) * size // segments
            j, reduced_cost, found = price_range(matrix, state, gradient, pi, first, last)
            if found > best_gain:
                best, best_cost, best_gain, best_segment = j, reduced_cost, found, segment + 1
        if best >= 0 and best_gain >= progress.price_threshold:
            break
    if best_gain < progress.price_threshold:
        progress.price_threshold = _THRESHOLD_SHARE * best_gain if best >= 0 else math.inf
    progress.segment = best_segment
    return best, best_cost
