"""Running E04DGF: the check of the gradient, and then the method or methods that its Strategy names."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04 import npsol
from nag_e04.conjugate.driver import Exit, Iteration, Run
from nag_e04.guarded import sqp
from nag_e04.guarded.verdict import Accuracy, Claim, Finding, is_clearly_lower, judge
from nag_e04.jit import Vector
from nag_e04.listing.conjugate import Listing
from nag_e04.listing.rescue import announce_rescue
from nag_e04.npsol.verification import Grade
from nag_e04.options.conjugate import Options
from nag_e04.options.strategy import Strategy
from nag_e04.routines.procedures import read_only

_MOST_VARIABLES_TO_RESCUE = 1000
"""The guarded method keeps a dense Hessian."""
_GUARDED_IFAIL = {npsol.Exit.OPTIMAL: Exit.OPTIMAL, npsol.Exit.ITERATION_LIMIT: Exit.ITERATION_LIMIT}


class E04dgfResult(NamedTuple):
    """The output scalars of E04DGF."""

    iter: int
    objf: float
    ifail: int


class Solve:
    """One call. Its point and the gradient there are left in the run's x and g."""

    def __init__(self, run: Run, options: Options, listing: Listing) -> None:
        self.run, self.options, self.listing = run, options, listing
        self.x, self.g, self.status = run.state.x, run.state.g, run.state.status
        self.origin = self._shown = self.x.copy()
        self.bounds = np.full(len(self.x), -math.inf), np.full(len(self.x), math.inf)
        self.first = math.nan
        """F at the start."""

    def result(self) -> E04dgfResult:
        """How it ends."""
        try:
            if not self._start_is_plausible():
                return E04dgfResult(0, self.first, int(Exit.WRONG_GRADIENT))
            if self.options.strategy == Strategy.GUARDED:
                return self._adopt(
                    *self._guarded(npsol.Watch(self._show) if self.listing.level >= 5 else None)
                )
            code = int(self.run.solve(self.listing.iteration))
        except npsol.Termination as termination:
            code = termination.code
        classical = E04dgfResult(self.run.last.iteration, self.status.objective, code)
        if self.options.strategy != Strategy.AUTO or not self._is_in_doubt(code):
            return classical
        guarded, x = self._guarded(None)
        if guarded.ifail < 0:
            return classical._replace(ifail=guarded.ifail)
        failed = code in (Exit.ITERATION_LIMIT, Exit.NO_PROGRESS)
        if guarded.ifail != 0 or not (failed or self._is_clearly_better(guarded.objf, x)):
            return classical
        announce_rescue(self.listing.out, code)
        return self._adopt(guarded, x)

    def _start_is_plausible(self) -> bool:
        """Evaluate F and g at x, and check g as the Verify Level asks. False if it has no correct figure."""
        level, function, calls = self.options.verify_level, self.run.function, iter([1])

        def evaluate(mode: int, x: Vector) -> None:
            function.evaluate(mode, x)
            if next(calls, 0):
                self.status.objective = self.first = float(function.values[0])
                self.g[:] = function.jacobian[0]

        if level < 0:
            evaluate(npsol.BOTH, read_only(self.x))
            return True
        asked = npsol.Verification(objective=True, objective_columns=self.options.columns if level else None)
        watched = function._replace(evaluate=evaluate)
        if (check := npsol.check_derivatives(watched, self.x, *self.bounds, self._parameters(asked))) is None:
            return True
        self.listing.check(check)
        if level == 0 and check.directional:
            return not check.directional.error >= 1.0
        return all(element.grade != Grade.WRONG for element in check.elements)

    def _is_in_doubt(self, code: int) -> bool:
        """Whether the guarded method should try. A limit that the user has set is obeyed."""
        obeyed = code == Exit.STEP_LIMIT or (code == Exit.ITERATION_LIMIT and self.options.limit_is_set)
        if code < 0 or obeyed or not math.isfinite(self.first) or len(self.x) > _MOST_VARIABLES_TO_RESCUE:
            return False
        if code != Exit.OPTIMAL:
            return True
        # The gradient must be small beside its change, at the last step's rate, over the size of x.
        n, distance = len(self.x), self.run.last.distance
        terms = self.status.norm_y / distance * (1.0 + self.status.norm_x) if distance else 0.0
        accuracy = Accuracy(optimality=self.options.parameters.optimality_tolerance ** (1 / 3))
        claim = Claim(self.x, np.zeros(n), self.g, np.full(n, terms))
        return judge(np.empty((0, n)), *self.bounds, claim, np.ones(n), accuracy) != Finding.SOUND

    def _is_clearly_better(self, objective: float, x: Vector) -> bool:
        """Lower, and further from the classical point than the accuracy asked for."""
        accuracy = math.sqrt(self.options.parameters.optimality_tolerance) * (1.0 + self.status.norm_x)
        apart = bool(abs(x - self.x).max() > 10.0 * accuracy)
        return apart and is_clearly_lower(objective, self.status.objective, abs(self.first))

    def _parameters(self, verification: npsol.Verification) -> npsol.Parameters:
        given, n = self.options.parameters, len(self.x)
        return npsol.Parameters(
            major_limit=given.limit if self.options.limit_is_set else 1000 + 10 * n,
            minor_limit=max(50, 3 * n),
            function_precision=given.function_precision,
            optimality_tolerance=given.optimality_tolerance,
            line_search_tolerance=given.line_search_tolerance,
            step_limit=min(2.0, given.longest_step / (1.0 + math.hypot(*self.origin.tolist()))),
            verification=verification,
        )

    def _guarded(self, watch: npsol.Watch | None) -> tuple[E04dgfResult, Vector]:
        """The guarded SQP method's ending and point, from the caller's x."""
        n = len(self.x)
        problem = npsol.Problem(self.run.function, None, np.empty((0, n), order="F"), *self.bounds)
        estimate = npsol.Estimate.cold(self.origin, n)
        result = sqp.solve(problem, estimate, self._parameters(npsol.Verification()), watch)
        code = result.code or int(_GUARDED_IFAIL.get(result.exit, Exit.NO_PROGRESS))
        return E04dgfResult(result.major_iterations, result.objective, code), estimate.x

    def _adopt(self, result: E04dgfResult, x: Vector) -> E04dgfResult:
        self.x[:], self.g[:] = x, self.run.function.jacobian[0]
        return result

    def _show(self, event: object) -> None:
        if isinstance(event, npsol.Iteration):
            norms = (math.hypot(*v.tolist()) for v in (event.gradient, event.x, event.x - self._shown))
            self.listing.iteration(
                Iteration(event.iteration, event.step, event.evaluations, event.objective, *norms)
            )
            self._shown = event.x
