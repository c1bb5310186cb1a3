"""Running the dual method from Python."""

import math
import time

import numpy as np

from nag_e04.guarded.dense.program import NOTHING
from nag_e04.guarded.dual.iteration import iterate
from nag_e04.guarded.dual.prepare import factorize, inherit, measure_rows
from nag_e04.guarded.dual.state import Tally, Work
from nag_e04.jit import Matrix, Vector, select
from nag_e04.lssol.state import NONE

_WORK_BETWEEN_RETURNS, _CLOCKS_A_RETURN = 200_000_000, 100


def make_work(
    matrix: Matrix,
    observations: Vector,
    normals: Matrix,
    lower: Vector,
    upper: Vector,
    like: Work | None = None,
) -> Work:
    """Arrays for a Hessian, or for a least-squares matrix and observations, with every state FREE.

    They share R with work that they are `like`.
    """
    n, total = matrix.shape[1], len(lower)
    tally = Tally()
    if not matrix.flags.f_contiguous:
        matrix, tally.transposed = np.ascontiguousarray(matrix).T, True
    r, sizes = (np.empty((n, n)).T, np.empty(total)) if like is None else (like.r, like.sizes)
    squares, integers = np.empty((2 * n + 8, n)).T, np.zeros(n + total, np.int64)
    y, s, columns = squares[:, :n], squares[:, n : 2 * n], squares[:, 2 * n :]
    scratch = np.empty(3 * n + 5 * total + 2 * len(observations))
    return Work(
        matrix, observations, r, normals, sizes, lower, upper, y, s, columns, integers, scratch, tally
    )


def factorize_hessian(work: Work) -> bool:
    """Make R. False if the problem is not one for this method."""
    return select(factorize, len(work.r) ** 3)(work, work.matrix, NOTHING)


def remeasure(work: Work) -> bool:
    """Take note of new normals. False if they are not finite."""
    return select(measure_rows, work.normals.size)(work)


def factorize_fit(work: Work, matrix: Matrix) -> Matrix | None:
    """Make R from the least-squares matrix, and return a copy of it. None: not for this method."""
    (m, n), factor = matrix.shape, np.array(matrix, order="F")
    if m < n or not select(factorize, m * n * n)(work, factor, work.observations.copy()):
        return None
    return factor[:n].copy()


def resume(earlier: Work, hessian: Matrix, normals: Matrix, lower: Vector, upper: Vector) -> Work | None:
    """New work with a copy of the factors of `earlier`, if that was made from these matrices."""
    work = make_work(earlier.matrix, NOTHING, earlier.normals, lower, upper, earlier)
    return work if select(inherit, hessian.size + normals.size)(work, hessian, normals, earlier) else None


def pace(work: Work) -> tuple[int, int]:
    """About how much work a solve is, and how many passes it may make before Python must see Ctrl-C."""
    each = 4 * len(work.r) * len(work.lower)
    return each * len(work.r) // 2, 1 + _WORK_BETWEEN_RETURNS // each


def solve(work: Work, linear: Vector, limit: int, deadline: float) -> tuple[int, Vector]:
    """Minimise linear'x + |R x|^2 / 2, or the sum of squares if `linear` is empty, from the states wanted.

    Returns an Outcome, which is RUNNING if the deadline has passed, and the values and multipliers.
    """
    answer, (cost, passes) = np.empty(2 * len(work.lower)), pace(work)
    outcome = select(iterate, cost)(work, linear, answer, passes if deadline == math.inf else 0, limit)
    return outcome or go_on(work, linear, answer, deadline), answer


def go_on(work: Work, linear: Vector, answer: Vector, deadline: float) -> int:
    """Continue a solve that is RUNNING."""
    outcome, (cost, passes) = 0, pace(work)
    if deadline < math.inf:
        passes = 1 + passes // _CLOCKS_A_RETURN
    while not outcome and time.monotonic() < deadline:
        outcome = select(iterate, cost)(work, linear, answer, passes, NONE)
    return outcome
