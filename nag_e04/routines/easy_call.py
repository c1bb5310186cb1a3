"""What the easy-to-use drivers share: one silent run of the guarded SQP method, and its IFAIL."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded import sqp
from nag_e04.jit import Vector
from nag_e04.npsol import Check, check_derivatives
from nag_e04.npsol.problem import VALUES, Estimate, Exit, Function, Parameters, Problem, Result, Verification
from nag_e04.npsol.verification import ElementCheck, Grade

INVALID_INPUT, LIMIT, NO_LOWER_POINT, ARITHMETIC, DOUBTFUL = range(1, 6)
"""The values of IFAIL that mean the same in every driver."""
_PLAIN_ERROR = 0.01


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
    parameters = Parameters(limit, max(50, 3 * n), natural_hessian=True)
    if function.complete:
        parameters = parameters._replace(optimality_tolerance=parameters.function_precision)  # 7 figures of x
        x[:] = x.clip(lower, upper)
        if wrong := _wrong_derivative(problem, x, parameters):
            f = function.values
            objective = float(f[0]) if bounds else 0.5 * math.fsum(f * f)
            return Result(Exit.WRONG_DERIVATIVES, objective, 0, 0, 1, np.empty(0), wrong), estimate
    outcome = sqp.solve_in_full(problem, estimate, parameters)
    result, flat = outcome.result, outcome.plateau or not (function.complete or function.jacobian.any())
    if not bounds and flat and result.objective > 0.0 and result.exit in (Exit.OPTIMAL, Exit.INACCURATE):
        result = result._replace(exit=Exit.NO_PROGRESS)  # a fit on a plateau says nothing of a minimum
    return result, estimate


def _wrong_derivative(problem: Problem, x: Vector, parameters: Parameters) -> str:
    """A sentence on the first derivative that is plainly wrong at x, if there is one.

    One difference along a direction may fail from curvature or noise alone, so the elements then decide.
    """
    function = problem.objective

    def check(columns: range | None) -> Check | None:
        asked = parameters._replace(verification=Verification(objective=True, objective_columns=columns))
        return check_derivatives(function, x, problem.lower, problem.upper, asked)

    if (cheap := check(None)) is None or cheap.plausible or (full := check(range(len(x)))) is None:
        return ""
    values, jacobian = function.values.copy(), function.jacobian.copy()
    for element in full.elements:
        value = float(values[element.row])
        noise = parameters.function_precision * (1.0 + abs(value)) / element.interval
        plain = abs(element.estimate - element.supplied) > _PLAIN_ERROR * abs(element.supplied) + 10.0 * noise
        if element.grade != Grade.OK and plain and not _is_ever_confirmed(problem, x, element, value):
            function.values[:], function.jacobian[:] = values, jacobian
            owner = "the function" if problem.observations is None else f"residual {element.row + 1}"
            figures = f"{element.supplied:.4G}, not about {element.estimate:.4G}"
            return f"Derivative {element.column + 1} of {owner} is {figures}."
    return ""


def _is_ever_confirmed(problem: Problem, x: Vector, element: ElementCheck, value: float) -> bool:
    """Whether a difference agrees at some other interval, as it will if units or noise are to blame."""
    j, moved = element.column, x.copy()
    above, below = problem.upper[j] - x[j], x[j] - problem.lower[j]
    for power in range(4, 15):
        h = min(10.0**-power * (1.0 + abs(x[j])), max(above, below))
        moved[j] = x[j] + (h if above >= below else -h)
        problem.objective.evaluate(VALUES, moved)
        promised = element.supplied * float(moved[j] - x[j])
        if abs(float(problem.objective.values[element.row]) - value - promised) < _PLAIN_ERROR * abs(
            promised
        ):
            return True
    return False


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
