"""E04YCF: the covariance matrix of a least-squares fit, from the singular values of its Jacobian."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.hints import Reals
from nag_e04.jit import Matrix, Vector
from nag_e04.machine import EPS
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, integer, real, require
from nag_e04.routines.ifail import InvalidInput, fail, refuse

_INVALID_INPUT, _RANK_ZERO = 1, 2
_WHOLE, _DIAGONAL = -1, 0


class E04ycfResult(NamedTuple):
    """The output scalar of E04YCF."""

    ifail: int


def e04ycf(
    job: int, m: int, n: int, fsumsq: float, s: ArrayLike, v: ArrayLike, ldv: int, cj: Reals | None,
    work: Reals | None, ifail: int,
) -> E04ycfResult:  # fmt: skip
    """Compute C = fsumsq / (m - rank) V diag(1 / s^2) V', for a Jacobian U diag(s) V' with s falling.

    JOB: -1 puts all of C in v, 0 its diagonal in cj, and j > 0 its column j in cj.

    IFAIL: 1 invalid input, 2 every singular value is zero, 2 + r a warning that the rank r is below n.
    """
    ifail = arguments.ifail_on_entry(ifail)
    job, m, n, ldv = integer("job", job), integer("m", m), integer("n", n), integer("ldv", ldv)
    fsumsq = real("fsumsq", fsumsq)
    with Arrays() as arrays:
        try:
            require(n >= 1, "N", n, "N >= 1")
            require(-1 <= job <= n, "JOB", job, "-1 <= JOB <= N")
            require(m >= n, "M", m, "M >= N")
            require(fsumsq >= 0.0, "FSUMSQ", fsumsq, "FSUMSQ >= 0")
            require(ldv >= n, "LDV", ldv, "LDV >= N")
            values = arrays.vector("s", s, n)
            vectors = arrays.matrix("v", v, n, n, ldv, "inout" if job == _WHOLE else "in")
            result = vectors if job == _WHOLE else arrays.vector("cj", cj, n, "out")
            arguments.require_finite("s", values)
            arguments.require_finite("v", vectors)
        except InvalidInput as error:
            return E04ycfResult(refuse("E04YCF", ifail, _INVALID_INPUT, error))
        kept = values > 10.0 * EPS * max(values.max(), 0.0)
        if rank := int(np.count_nonzero(kept)):
            variance = fsumsq / (m - rank) if m > rank else 0.0
            with np.errstate(all="ignore"):
                result[...] = variance * _products(job, vectors[:, kept] / values[kept])
    reason = f"The Jacobian has rank {rank}, not {n}" + "; its pseudo-inverse was used" * (rank > 0) + "."
    return E04ycfResult(fail("E04YCF", ifail, _RANK_ZERO + rank if rank < n else 0, [reason]))


def _products(job: int, root: Matrix) -> Vector:
    """The wanted part of root root', summed over the columns of root in their order."""
    total = np.zeros((len(root),) * (2 if job == _WHOLE else 1))
    for column in root.T:
        total += column * (
            column[:, None] if job == _WHOLE else column if job == _DIAGONAL else column[job - 1]
        )
    return total
