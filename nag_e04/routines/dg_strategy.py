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
from nag_e04.options.conjugate import LONGEST_STEP, Options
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
        if guarded.exit == npsol.Exit.TERMINATED:
            return classical._replace(ifail=guarded.code)
        if not self._overrules(guarded, x, code):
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

    def _overrules(self, guarded: npsol.Result, x: Vector, code: int) -> bool:
        """A failure yields to a minimum; a doubtful success only to a clearly better one, or to a ray."""
        if guarded.exit != npsol.Exit.OPTIMAL:
            return guarded.exit == npsol.Exit.UNBOUNDED and code == Exit.OPTIMAL
        if code in (Exit.ITERATION_LIMIT, Exit.NO_PROGRESS):
            return True
        accuracy = math.sqrt(self.options.parameters.optimality_tolerance) * (1.0 + self.status.norm_x)
        apart = bool(abs(x - self.x).max() > 10.0 * accuracy)
        return apart and is_clearly_lower(guarded.objective, self.status.objective, abs(self.first))

    def _parameters(self, verification: npsol.Verification) -> npsol.Parameters:
        given, n = self.options.parameters, len(self.x)
        return npsol.Parameters(
            major_limit=given.limit if self.options.limit_is_set else 1000 + 10 * n,
            minor_limit=max(50, 3 * n),
            function_precision=given.function_precision,
            optimality_tolerance=given.optimality_tolerance,
            line_search_tolerance=given.line_search_tolerance,
            verification=verification,
        )

    def _guarded(self, watch: npsol.Watch | None) -> tuple[npsol.Result, Vector]:
        """The guarded SQP method's ending and point, from the caller's x."""
        n, function, longest = len(self.x), self.run.function, self.options.parameters.longest_step
        if longest < LONGEST_STEP:
            function = _tethered(function, self.origin, longest)
        problem = npsol.Problem(function, None, np.empty((0, n), order="F"), *self.bounds)
        estimate = npsol.Estimate.cold(self.origin, n)
        return sqp.solve(problem, estimate, self._parameters(npsol.Verification()), watch), estimate.x

    def _adopt(self, result: npsol.Result, x: Vector) -> E04dgfResult:
        self.x[:], self.g[:] = x, self.run.function.jacobian[0]
        code = result.code or int(_GUARDED_IFAIL.get(result.exit, Exit.NO_PROGRESS))
        return E04dgfResult(result.major_iterations, result.objective, code)

    def _show(self, event: object) -> None:
        if isinstance(event, npsol.Iteration):
            norms = (math.hypot(*v.tolist()) for v in (event.gradient, event.x, event.x - self._shown))
            self.listing.iteration(
                Iteration(event.iteration, event.step, event.evaluations, event.objective, *norms)
            )
            self._shown = event.x


def _tethered(function: npsol.Function, start: Vector, longest: float) -> npsol.Function:
    """The function, but infinite and not called more than `longest` from the lowest point so far."""
    best, lowest = start.copy(), math.inf

    def evaluate(mode: int, x: Vector) -> None:
        nonlocal lowest
        if math.dist(x.tolist(), best.tolist()) > longest:
            function.values[0] = math.inf
            return
        function.evaluate(mode, x)
        if function.values[0] < lowest:
            best[:], lowest = x, function.values[0]

    return function._replace(evaluate=evaluate)
