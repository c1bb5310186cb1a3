"""One call of `minimize` or `least_squares`: from the user's arguments to the solver, and back."""

import inspect
import itertools
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from nag_e04 import npsol
from nag_e04.api.callbacks import Callback, single, stack
from nag_e04.api.constraints import Limits, read_constraints
from nag_e04.api.dense_arguments import require_finite
from nag_e04.api.loss import Loss
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.api.scipy_face import new_result
from nag_e04.api.sqp_options import Request, read_options
from nag_e04.guarded import sqp
from nag_e04.guarded.verdict import describe_conflict, describe_ray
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


_OUT_OF_TIME, _OUT_OF_CALLS = -2, -3
"""Codes of a `Termination`."""


class SqpCall:
    """A checked problem, with its options and start."""

    def __init__(
        self,
        objective: Callback,
        fit: bool,
        x0: Vector,
        bounds: Limits,
        constraints: Any,
        request: Request,
        loss: Loss | None = None,
    ) -> None:
        self.request, self.n, n = request, len(x0), len(x0)
        inside = np.minimum(np.maximum(x0, bounds[0]), bounds[1])
        self.rows = rows = read_constraints(constraints, bounds, inside)
        sample = objective.sample(inside) if fit else None
        m, precision = sample[:2] if sample else (0, 0.0)
        if fit and m == 0:
            raise ValueError("fun must return at least one residual")
        self.sizes = npsol.Sizes(n, len(rows.a), len(rows.lower) - n - len(rows.a), m)
        level = int(objective.jac is not False) + 2 * (False not in [each.jac for each in rows.callbacks])
        self.choices = choices = read_options(request, self.sizes, level, inside, precision)
        self.options = options = choices.options
        self._plain, self.objective = single(objective, sample, n, options.complete_objective)
        self._unlimited = function = loss.applied(self._plain) if loss else self._plain
        if choices.deadline < math.inf or choices.max_nfev < math.inf:
            function = function._replace(evaluate=self._evaluate_within_limits)
        nonlinear = (
            stack(rows.callbacks, rows.samples, n, options.complete_constraints) if rows.samples else None
        )
        self.problem = npsol.Problem(
            function, nonlinear, rows.a, rows.lower, rows.upper, np.zeros(m) if fit else None
        )
        self.estimate = npsol.Estimate.cold(x0, len(rows.lower))
        self.parameters = options.parameters
        if request.warm_start is not None and not self._resume(request.warm_start):
            self.parameters = self.parameters._replace(warm=False)
        self.first_x = self.estimate.x.copy()
        self.unknown = 0.0
        """What to add to the functions' arrays: NaN, if there never was an iterate for them to hold."""
        self.plateau: list[int] = []
        self.slope_error, self._calls = 0.0, 0

    def _evaluate_within_limits(self, mode: int, x: Vector) -> None:
        if mode != npsol.DERIVATIVES and self._calls:
            if time.monotonic() >= self.choices.deadline:
                raise npsol.Termination(_OUT_OF_TIME)
            if self.objective.evaluations >= self.choices.max_nfev:
                raise npsol.Termination(_OUT_OF_CALLS)
        self._unlimited.evaluate(mode, x)
        if not self._calls:
            self._first_values = self._unlimited.values.copy()
        self._calls += 1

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
        certificate = sizes = None
        if self.choices.classical:
            outcome = npsol.solve(self.problem, self.estimate, self.parameters, watch)
        else:
            outcome, certificate, sizes, self.plateau, self.slope_error = sqp.solve_in_full(
                self.problem, self.estimate, self.parameters, watch, self.choices.x_scale
            )
        if listing:
            listing.conclude(self.problem, self.estimate, outcome)
        result = self._result(outcome)
        result["trace"] = recorder and recorder.trace()
        if certificate is not None and sizes is not None:
            self._certify(result, outcome.exit, certificate, sizes)
        return result

    def _result(self, outcome: npsol.Result) -> Result:
        n, places, (x, states, multipliers, r) = self.n, self.rows.places, self.estimate
        fun = math.nan if outcome.exit is Exit.LINEAR_INFEASIBLE else float(outcome.objective)
        status, message = _STATUS[outcome.exit], _MESSAGES.get(outcome.exit)
        self.unknown = 0.0 if math.isfinite(fun) else math.nan
        if outcome.code in (_OUT_OF_TIME, _OUT_OF_CALLS):
            status = Status.TIME_LIMIT if outcome.code == _OUT_OF_TIME else Status.ITERATION_LIMIT
            message = (
                None if outcome.code == _OUT_OF_TIME else "The limit on evaluations, max_nfev, was reached."
            )
            if math.isnan(fun):  # the first derivatives were still being estimated
                first = self._first_values
                fun = float(0.5 * first @ first if self.sizes.m else first[0])
        rows = np.concatenate((x, outcome.row_values))[places[n:]]
        result = new_result()
        result.update(
            make_result(status, x, fun, outcome.major_iterations, multipliers[places], states[places], rows)
        )
        if outcome.exit is not Exit.OPTIMAL:
            unchecked = self.options.verify_level <= 0 and self.objective.derivative_evaluations > 0
            advice = _ADVICE_ON_DERIVATIVES if status is Status.STALLED and unchecked else ""
            result["message"] = " ".join(filter(None, (message or status.message, outcome.detail, advice)))
        result["hessian_factor"] = r if r[0, 0] or r.any() else None
        return result

    def _certify(self, result: Result, verdict: Exit, certificate: Vector, sizes: Vector) -> None:
        """Add the certificate, and a message that names what it involves."""
        if verdict is Exit.UNBOUNDED:
            result.update(certificate=certificate, message=describe_ray(certificate, sizes))
            return
        certificate = certificate[self.rows.places]
        message = describe_conflict(certificate, self.n)
        if verdict is Exit.NONLINEAR_INFEASIBLE:
            message = message.replace("No point", "No point near x") + " Another start may find one."
        result.update(certificate=certificate, message=message)

    def residuals_at(self, x: Vector) -> Vector:
        """The user's own, before any loss."""
        self._plain.evaluate(npsol.VALUES, x)
        return self._plain.values.copy()

    def finish(self, result: Result) -> Result:
        """Add the counts of evaluations, and print what `disp` asks for."""
        result["nfev"], result["njev"] = self.objective.evaluations, self.objective.derivative_evaluations
        if self.choices.summarise:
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
                state = new_result()
                state.update(x=x, fun=float(fun), nit=next(iterations))
                callback(intermediate_result=state)
            else:
                callback(x)
        except StopIteration:
            raise npsol.Termination from None

    return on_step
