"""Running the SQP method from Python, which makes the calls that it asks for and tells the observer."""

from collections.abc import Callable

import numpy as np

from nag_e04.jit import Vector, select
from nag_e04.npsol.events import Watch
from nag_e04.npsol.major import advance
from nag_e04.npsol.problem import Estimate, Exit, Function, Parameters, Problem, Result, Termination
from nag_e04.npsol.reports import Reporter, describe_remark, watched_pauses
from nag_e04.npsol.state import NO_CALL, RUNNING, Pause, Stage
from nag_e04.npsol.verification import Check
from nag_e04.npsol.workspace import Storage, assemble

_NEW, _EVALUATE = int(Stage.NEW), int(Pause.EVALUATE)
_USUAL_ITERATIONS = 10
_PAUSES_A_CHOICE = 16


class Run:
    """The method, set up over some arrays. It can solve whatever problems they hold, one after another."""

    def __init__(
        self,
        problem: Problem,
        estimate: Estimate,
        parameters: Parameters,
        watch: Watch | None = None,
        storage: Storage | None = None,
    ) -> None:
        watch = watch or Watch()
        self.sqp = sqp = assemble(problem, estimate, parameters, storage, watched_pauses(watch))
        self.status = sqp.status
        self.x = sqp.evaluator.x.view()
        """Where the functions are wanted."""
        self.x.flags.writeable = False
        pairs = zip((problem.constraints, problem.objective), sqp.evaluator.callbacks, strict=True)
        self._calls = [(function, callback.call) for function, callback in pairs if function is not None]
        self._report = Reporter(sqp, watch)
        linked = all(len(each.link) or not len(each.values) for each in sqp.evaluator.callbacks)
        self._is_unattended = linked and not sqp.limits.watched
        n = len(estimate.x)
        self.work = 2000 + 10 * n * (3 * len(problem.lower) + len(problem.objective.values))
        """The inner-loop steps of a major iteration, roughly."""
        self._pause_work = self.work // (1 + n * (len(sqp.evaluator.intervals) > 0))
        self._advance: Callable[..., int] = advance
        self._pauses = 0

    def begin(self) -> None:
        """Start at the point in the `Estimate`, at the next `request`."""
        status = self.status
        status.stage, status.exit, self._pauses = _NEW, RUNNING, 0
        self._advance = select(advance, _USUAL_ITERATIONS * self.work)

    def request(self) -> tuple[Function, int] | None:
        """Go on until a function is wanted at `x`, and return it with its MODE. None when the run is over."""
        while True:
            for function, call in self._calls:
                if (mode := call.mode) != NO_CALL:
                    call.mode, call.count = NO_CALL, call.count + 1
                    return function, mode
            self._pauses += 1
            if self._pauses % _PAUSES_A_CHOICE == 0:
                self._advance = select(advance, _PAUSES_A_CHOICE * self._pause_work)
            if not (pause := self._advance(self.sqp)):
                return None
            if pause != _EVALUATE:
                self._report(pause)

    def stop(self, code: int) -> None:
        """End the run at its best point."""
        for _, call in self._calls:
            call.mode = NO_CALL
        self.status.exit, self.status.stop_code = Exit.TERMINATED, code
        self._advance(self.sqp)

    def restore_functions(self) -> None:
        """After other calls of the callbacks, put the results of the run back in their arrays."""
        for callback in self.sqp.evaluator.callbacks if self.status.evaluated else ():
            callback.values[:] = callback.best_values
            callback.jacobian[: len(callback.values)] = callback.best_jacobian

    def solve(self) -> None:
        """A whole run. An exception from a callback, other than `Termination`, passes through."""
        self.begin()
        try:
            if self._is_unattended:
                self._advance(self.sqp)
                return
            while request := self.request():
                request[0].evaluate(request[1], self.x)
        except Termination as termination:
            self.stop(termination.code)
        except BaseException:
            self.stop(0)
            raise

    def result(self) -> Result:
        """The outcome of a run that is over."""
        sqp, status, verdict = self.sqp, self.status, Exit(self.status.exit)
        named = verdict in (Exit.NOT_FINITE, Exit.WRONG_DERIVATIVES)
        return Result(
            verdict,
            status.objective,
            status.majors,
            status.minors,
            status.evaluations,
            sqp.iterate.values[len(self.x) :].copy(),
            describe_remark(sqp, verdict is Exit.WRONG_DERIVATIVES) if named else "",
            status.stop_code if verdict is Exit.TERMINATED else 0,
        )


def solve(
    problem: Problem,
    estimate: Estimate,
    parameters: Parameters,
    watch: Watch | None = None,
    storage: Storage | None = None,
) -> Result:
    """Solve a problem whose data the caller has checked. `estimate` is overwritten with the result.

    An exception from a callback, other than `Termination`, passes through and leaves the best point in x.
    """
    run = Run(problem, estimate, parameters, watch, storage)
    run.solve()
    return run.result()


def check_derivatives(
    function: Function, x: Vector, lower: Vector, upper: Vector, parameters: Parameters
) -> Check | None:
    """Evaluate one function at x, and check its derivatives as `parameters` ask for those of an objective.

    None if the function is not finite there. A `Termination` passes through. The function's arrays are left
    as they were at x.
    """
    n, rows, checks = len(x), len(function.values), list[Check]()
    problem = Problem(function, None, np.empty((0, n)), lower, upper, np.zeros(rows) if rows > 1 else None)
    estimate = Estimate(x.copy(), np.zeros(n, np.int64), np.zeros(n), np.empty((0, 0)))
    asked = parameters.verification._replace(objective=True, at_given_point=True)

    def observe(event: object) -> None:
        checks.extend([event] if isinstance(event, Check) else [])
        raise Termination(0)

    run = Run(problem, estimate, parameters._replace(verification=asked, warm=False), Watch(observe, True))
    run.work = n * rows
    run.solve()
    if run.status.stop_code < 0:
        raise Termination(run.status.stop_code)
    return checks[0] if checks else None
