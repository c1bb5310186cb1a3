"""Checking the values in the arrays of an SQP call. A kernel finds that one is bad; Python says which."""

import math

import numpy as np

from nag_e04.jit import Matrix, Vector, entry
from nag_e04.linalg.vectors import copy
from nag_e04.npsol import Estimate, Problem, Sizes
from nag_e04.npsol.evaluation import copy_matrix
from nag_e04.routines import arguments
from nag_e04.routines.ifail import InvalidInput


@entry
def accept_values(
    a: Matrix,
    lower: Vector,
    upper: Vector,
    y: Vector,
    given: Estimate,
    kept: Estimate,
    bigbnd: float,
    ncnln: int,
) -> bool:
    """Whether all is valid. Copies x to `kept`; and the rest too on a warm start, for which that has an R."""
    n, count, valid = len(given.x), len(lower), True
    for j in range(count):
        valid &= lower[j] <= upper[j] and lower[j] < bigbnd and upper[j] > -bigbnd
    for i in range(len(y)):
        valid &= abs(y[i]) < math.inf
    for j in range(n):
        valid &= abs(given.x[j]) < math.inf
        for i in range(count - n - ncnln):
            valid &= abs(a[i, j]) < math.inf
    copy(kept.x, given.x)
    if len(kept.r) > 0:
        copy_matrix(kept.r, given.r, n)
        for j in range(count):
            kept.states[j] = given.states[j]
            kept.multipliers[j] = given.multipliers[j] if j >= count - ncnln else 0.0
            valid &= -2 <= kept.states[j] <= 4 and abs(kept.multipliers[j]) < math.inf
            for i in range(j + 1 if j < n else 0):
                valid &= abs(given.r[i, j]) < math.inf
    return valid


def refuse_values(problem: Problem, given: Estimate, kept: Estimate, bigbnd: float) -> None:
    """Raise InvalidInput for the first value that `accept_values` has found to be bad."""
    arguments.require_finite("a", problem.a)
    arguments.require_bounds(problem.lower, problem.upper, Sizes.of(problem)[:3], bigbnd)
    if problem.observations is not None:
        arguments.require_finite("y", problem.observations)
    arguments.require_finite("x", given.x)
    if len(wrong := np.flatnonzero((given.states < -2) | (given.states > 4))):
        raise InvalidInput(f"On entry with a Warm Start, ISTATE({wrong[0] + 1}) = {given.states[wrong[0]]}.")
    arguments.require_finite("clamda", kept.multipliers)
    arguments.require_finite("r", np.triu(given.r))
