"""One call of `minimize` or `least_squares`: from the user's arguments to the solver, and back."""

import inspect
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nag_e04 import npsol
from nag_e04.api.callbacks import Callback, stack
from nag_e04.api.constraints import Limits, read_constraints
from nag_e04.api.dense_arguments import require_finite
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.api.sqp_options import Request, read_options
from nag_e04.guarded import sqp
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol import Exit

_STATUS = {
    Exit.OPTIMAL: Status.OPTIMAL,
    Exit.INACCURATE: Status.INACCURATE,
    Exit.LINEAR_INFEASIBLE: Status.INFEASIBLE,
    Exit.NONLINEAR_INFEASIBLE: Status.INFEASIBLE,
    Exit.ITERATION_LIMIT: Status.ITERATION_LIMIT,
    Exit.NO_PROGRESS: Status.STALLED,
    Exit.UNBOUNDED: Status.UNBOUNDED,
    Exit.NOT_FINITE: Status.NOT_FINITE,
    Exit.WRONG_DERIVATIVES: Status.WRONG_DERIVATIVES,
    Exit.TERMINATED: Status.STOPPED,
}
_MESSAGES = {
    Exit.LINEAR_INFEASIBLE: "No point satisfies the bounds and linear constraints.",
    Exit.NONLINEAR_INFEASIBLE: "No point near x satisfies the constraints; another start may find one.",
}
_ADVICE_ON_DERIVATIVES = "To check the derivatives, use options={'Verify': True}."


class SqpCall:
    """A checked problem, with its options and start."""

    def __init__(
        self, objective: Callback, fit: bool, x0: Vector, bounds: Limits, constraints: Any, request: Request
    ) -> None:
        self.request, self.n = request, len(x0)
        inside = np.minimum(np.maximum(x0, bounds[0]), bounds[1])
        self.rows = rows = read_constraints(constraints, bounds, inside)
        m = objective.size(inside) if fit else 0
        if fit and m == 0:
            raise ValueError("fun must return at least one residual")
        self.sizes = npsol.Sizes(self.n, len(rows.a), sum(rows.sizes), m)
        level = int(objective.jac is not False) + 2 * all(each.jac is not False for each in rows.callbacks)
        options, self.summarise = read_options(request, self.sizes, level, inside)
        function, (self.objective,) = stack([objective], [m or 1], self.n, options.complete_objective)
        self.objective.evaluations = int(fit)
        nonlinear = None
        if rows.callbacks:
            nonlinear = stack(rows.callbacks, rows.sizes, self.n, options.complete_constraints)[0]
        self.problem = npsol.Problem(
            function, nonlinear, rows.a, rows.lower, rows.upper, np.zeros(m) if fit else None
        )
        self.estimate = npsol.Estimate.cold(x0, len(rows.lower))
        warm = request.warm_start is not None and self._resume(request.warm_start) and options.parameters.warm
        self.first_x = self.estimate.x.copy()
        parameters = options.parameters._replace(warm=warm, classical=False)
        self.options = options._replace(parameters=parameters)

    def _resume(self, earlier: Any) -> bool:
        """Start at an earlier point. True if its working set, multipliers and Hessian are taken too."""
        earlier, estimate = check_warm_start(earlier, self.n, len(self.rows.lower) - self.n), self.estimate
        require_finite("warm_start.x", earlier.x)
        estimate.x[:] = earlier.x
        factor = earlier.get("hessian_factor")
        if factor is None or not (np.isfinite(factor).all() and np.isfinite(earlier.multipliers).all()):
            return False
        estimate.states[self.rows.places] = earlier.states
        estimate.multipliers[self.rows.places] = earlier.multipliers
        estimate.r[:] = factor
        return True

    def solve(self) -> Result:
        """Run the solver, under whatever watches it."""
        options, request = self.options, self.request
        observer = recorder = listing = None
        if request.trace:
            from nag_e04.teaching.sqp import reordering_recorder

            recorder, observer = reordering_recorder(self.problem, self.rows.places)
        watch = npsol.Watch(observer)
        if options.major_print_level > 0 or options.minor_print_level > 0:
            from nag_e04.listing.npsol import Listing

            listing = Listing("E04USF" if self.sizes.m else "E04UCF", self.sizes, options)
            listing.introduce(self.estimate.x, self.sizes.workspace)
            watch = listing.watch(observer) or watch
        if request.callback is not None:
            watch = watch._replace(on_step=_on_step(request.callback))
        outcome = sqp.solve(self.problem, self.estimate, options.parameters, watch)
        if listing:
            listing.conclude(self.problem, self.estimate, outcome)
        result = self._result(outcome)
        result["trace"] = recorder and recorder.trace()
        return result

    def _result(self, outcome: npsol.Result) -> Result:
        n, places, (x, states, multipliers, r) = self.n, self.rows.places, self.estimate
        fun = math.nan if outcome.exit is Exit.LINEAR_INFEASIBLE else float(outcome.objective)
        row_values = outcome.row_values[places[n:] - n]
        status = _STATUS[outcome.exit]
        result = make_result(
            status, x, fun, outcome.major_iterations, multipliers[places], states[places], row_values
        )
        unchecked = self.options.verify_level <= 0 and self.objective.derivative_evaluations > 0
        advice = _ADVICE_ON_DERIVATIVES if status is Status.STALLED and unchecked else ""
        sentences = _MESSAGES.get(outcome.exit, status.message), outcome.detail, advice
        result["message"] = " ".join(filter(None, sentences))
        result["hessian_factor"] = r if r.any() else None
        return result

    def finish(self, result: Result) -> Result:
        """Add the counts of evaluations, and print what `disp` asks for."""
        result.update(nfev=self.objective.evaluations, njev=self.objective.derivative_evaluations)
        if self.summarise:
            print(f"{result.message} (status {result.status})")
            print(f"    objective {result.fun!r} after {result.nit} iterations")
            print(f"    evaluations: {result.nfev} of the function, {result.njev} of its derivative")
        return result

    def row_gradients(self) -> Matrix:
        """Those of the general constraints at the last point, in the caller's order."""
        nonlinear = self.problem.constraints
        rows = self.rows.a if nonlinear is None else np.concatenate((self.rows.a, nonlinear.jacobian))
        return rows[self.rows.places[self.n :] - self.n]


def _on_step(callback: Any) -> Callable[[Vector, float], None]:
    """Either of SciPy's styles: callback(x), or callback(intermediate_result). StopIteration ends the run."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):  # some built-in functions have no signature
        wants_result = False
    iterations = itertools.count(1)

    def on_step(x: Vector, fun: float) -> None:
        try:
            if wants_result:
                callback(intermediate_result=Result(x=x, fun=float(fun), nit=next(iterations)))
            else:
                callback(x)
        except StopIteration:
            raise npsol.Termination from None

    return on_step
