"""Scaling rows and columns so that the entries of A are near 1 (Fourer's geometric means).

The caller's variable j is scales[j] times the solver's, so a_ij becomes a_ij scales[j] / scales[n + i].
"""

import math

import numpy as np

from nag_e04.jit import Bytes, Vector, entry, inlined, kernel, select
from nag_e04.sqopt.basis.state import Model
from nag_e04.sqopt.events import Scaling
from nag_e04.sqopt.problem import Parameters
from nag_e04.sqopt.vectors import Compressed

_LEAST_PASSES, _MOST_PASSES = 3, 10
_DAMPING = 1e-4
"""An entry counts as at least this share of the largest in its line, so a stray tiny one does no harm."""
_LARGEST_SCALE = 2.0**100
_LARGEST_RHS = 2.0**16


def find_scales(original: Model, n: int, parameters: Parameters) -> Scaling:
    """The scale factors of the n + m variables, as the Scale Option asks."""
    scales = np.ones(len(original.lower))
    if parameters.scale_option == 0:
        return Scaling(scales, ())
    binding = binding_rows(original, n)
    smallest, largest = np.empty((2, len(binding)))
    history = np.empty(3 * (_MOST_PASSES + 1))
    passes = select(geometric_scaling, 8 * len(original.matrix.value))(
        original.matrix, binding, scales, smallest, largest, parameters.scale_tolerance, history
    )
    if parameters.scale_option == 2:
        scales *= _right_hand_side_scale(original.lower / scales, original.upper / scales)
    figures = history[: 3 * (passes + 1)].tolist()
    return Scaling(scales, tuple(zip(figures[::3], figures[1::3], figures[2::3], strict=True)))


def binding_rows(original: Model, n: int) -> Bytes:
    """Which rows have a bound."""
    return ((original.lower[n:] > -np.inf) | (original.upper[n:] < np.inf)).view(np.uint8)


def _right_hand_side_scale(lower: Vector, upper: Vector) -> float:
    """A common factor that shrinks the variables if bounds that exclude zero force some to be very large."""
    forced = max(float(lower.max()), -float(upper.min()))
    return math.ldexp(1.0, math.frexp(forced / _LARGEST_RHS)[1]) if forced > _LARGEST_RHS else 1.0


@entry
def geometric_scaling(
    matrix: Compressed, binding: Bytes, scales: Vector, smallest: Vector, largest: Vector, tolerance: float,
    history: Vector,
) -> int:  # fmt: skip
    """Scale rows and columns in turn while the worst column ratio falls below `tolerance` times the last.

    Rows that are not `binding` have no say in the column scales. Returns the number of passes; `history`
    gets three figures for each.
    """
    n = len(scales) - len(binding)
    columns, rows = scales[:n], scales[n:]
    scale_columns(matrix, binding, rows, columns, history[:3], 0.0)
    passes = 0
    while passes < _MOST_PASSES:
        passes += 1
        scale_rows(matrix, columns, rows, smallest, largest)
        scale_columns(matrix, binding, rows, columns, history[3 * passes :], _DAMPING)
        if passes >= _LEAST_PASSES and history[3 * passes + 2] >= tolerance * history[3 * passes - 1]:
            break
    return passes


@inlined
def damped_mean(smallest: float, largest: float, damping: float) -> float:
    """sqrt(smallest * largest), the geometric mean of the extremes of a line, kept within safe limits."""
    mean = math.sqrt(max(smallest, damping * largest) * largest)
    return min(max(mean, 1.0 / _LARGEST_SCALE), _LARGEST_SCALE)


@kernel
def scale_rows(matrix: Compressed, columns: Vector, rows: Vector, smallest: Vector, largest: Vector) -> None:
    """Set each row scale to the mean of the row's entries, as the column scales leave them."""
    for i in range(len(rows)):
        smallest[i], largest[i] = math.inf, 0.0
    for j in range(len(columns)):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            i, size = matrix.indices[k], abs(matrix.value[k]) * columns[j]
            smallest[i], largest[i] = min(smallest[i], size), max(largest[i], size)
    for i in range(len(rows)):
        if largest[i] > 0.0:
            rows[i] = damped_mean(smallest[i], largest[i], _DAMPING)


@entry
def scale_columns(
    matrix: Compressed, binding: Bytes, rows: Vector, columns: Vector, figures: Vector, damping: float
) -> None:
    """Likewise for the columns, unless `damping` is 0. `figures` gets the extreme entries and worst ratio."""
    least, most, worst = math.inf, 0.0, 1.0
    for j in range(len(columns)):
        smallest, largest = math.inf, 0.0
        for k in range(matrix.start[j], matrix.start[j + 1]):
            if binding[matrix.indices[k]]:
                size = abs(matrix.value[k]) / rows[matrix.indices[k]]
                smallest, largest = min(smallest, size), max(largest, size)
        if largest > 0.0:
            if damping > 0.0:
                columns[j] = 1.0 / damped_mean(smallest, largest, damping)
            least, most = min(least, smallest * columns[j]), max(most, largest * columns[j])
            worst = max(worst, largest / smallest)
    figures[0], figures[1], figures[2] = min(least, most), most, worst
