"""What the easy-to-use drivers share: one silent run of the guarded SQP method, and its IFAIL."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded import sqp
from nag_e04.jit import Vector
from nag_e04.npsol.problem import Estimate, Exit, Function, Parameters, Problem, Result, Verification

INVALID_INPUT, LIMIT, NO_LOWER_POINT, ARITHMETIC, DOUBTFUL = range(1, 6)
"""The values of IFAIL that mean the same in every driver."""


class Ending(NamedTuple):
    """IFAIL and its explanation."""

    ifail: int
    lines: tuple[str, ...] = ()


def minimize(
    function: Function, x: Vector, bounds: tuple[Vector, Vector] | None, limit: int
) -> tuple[Result, Estimate]:
    """Overwrite x with a minimum within bounds; or, given none, with that of the function's sum of squares.

    The options of the SQP routines neither apply nor change. Supplied derivatives are checked at the start.
    """
    n = len(x)
    lower, upper = bounds or (np.full(n, -math.inf), np.full(n, math.inf))
    observations = None if bounds else np.zeros(len(function.values))
    problem = Problem(function, None, np.empty((0, n), order="F"), lower, upper, observations)
    estimate = Estimate.cold(x, n)._replace(x=x)
    checks = Verification(objective=function.complete)
    parameters = Parameters(limit, max(50, 3 * n), verification=checks, natural_hessian=True)
    return sqp.solve(problem, estimate, parameters), estimate


def ending(result: Result, not_finite: int, wrong_derivatives: int) -> Ending:
    """How a run has ended, given the driver's own numbers for two of the ways."""
    detail = (result.detail,) if result.detail else ()
    match result.exit:
        case Exit.OPTIMAL:
            return Ending(0)
        case Exit.INACCURATE:
            lines = "It is probable that a local minimum has been found,", "but it cannot be guaranteed."
            return Ending(DOUBTFUL, lines)
        case Exit.ITERATION_LIMIT:
            return Ending(
                LIMIT, (f"There have been {result.major_iterations} iterations, without convergence.",)
            )
        case Exit.NOT_FINITE:
            return Ending(not_finite, ("The function or a derivative is NaN or too large.", *detail))
        case Exit.UNBOUNDED:
            return Ending(not_finite, ("The function seems to be unbounded below.",))
        case Exit.WRONG_DERIVATIVES:
            return Ending(wrong_derivatives, ("The derivatives are very probably wrong.", *detail))
    return Ending(NO_LOWER_POINT, ("No lower point can be found, yet the tests for a minimum fail.",))
