"""The record of a factorization, as an observer gets it."""

import numpy as np

from nag_e04.jit import IntVector, Vector
from nag_e04.sqopt.events import Factorization
from nag_e04.sqopt.lu.elimination import Elimination
from nag_e04.sqopt.vectors import Compressed


def describe_factors(
    matrix: Compressed,
    basic: IntVector,
    done: Elimination,
    ncolh: int,
    itn: int,
    number: int,
    enlargements: int,
) -> Factorization:
    """The statistics of the factorization just made."""
    tally, m = done.tally, len(basic)
    n = len(matrix.start) - 1 - m
    in_basis = np.zeros(n + m, bool)
    in_basis[basic] = True
    entries = matrix.value[np.repeat(in_basis, np.diff(matrix.start))]
    nonlinear, slacks = int((basic < ncolh).sum()), int((basic >= n).sum())
    b_max = _largest(entries)
    u_max = max(_largest(done.upper.value[: tally.len_u]), _largest(done.pivot))
    return Factorization(
        itn=itn,
        number=number,
        nonlinear=nonlinear,
        linear=m - nonlinear - slacks,
        slacks=slacks,
        elements=len(entries),
        density=100.0 * len(entries) / max(m * m, 1),
        compressions=enlargements,
        merit=tally.merit / max(m, 1),
        len_l=tally.len_l,
        len_u=tally.len_u + m,
        increase=100.0 * (tally.len_l + tally.len_u + m - len(entries)) / max(len(entries), 1),
        m=m,
        upper_triangle=tally.column_singletons,
        lower_triangle=tally.row_singletons,
        bump=m - tally.column_singletons - tally.row_singletons,
        dense=tally.dense,
        l_max=_largest(done.lower.value[: tally.len_l]),
        b_max=b_max,
        u_max=u_max,
        u_min=float(np.abs(done.pivot).min(initial=u_max)),
        growth=u_max / b_max if m else 1.0,
    )


def _largest(values: Vector) -> float:
    return float(np.abs(values).max(initial=0.0))
