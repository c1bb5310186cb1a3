"""Solving the QP subproblems by the active-set method, each from the working set of the last."""

import math

import numpy as np

from nag_e04.guarded.sqp import hessian
from nag_e04.guarded.sqp.elastic import ElasticSubproblem
from nag_e04.guarded.sqp.renewal import Renewal, renew_subproblem
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import select
from nag_e04.lssol import driver, records
from nag_e04.lssol.iteration import iterate
from nag_e04.lssol.objective import untransform_factor
from nag_e04.lssol.state import Controls, Exit, Problem, Progress, Solver
from nag_e04.npsol.events import MinorIteration, SubproblemEnd, Watch
from nag_e04.npsol.problem import Parameters

_READY, _RUNNING, _OPTIMAL = int(Renewal.READY), int(Exit.RUNNING), int(Exit.OPTIMAL)
_WORK_BETWEEN_RETURNS = 10**8  # a fraction of a second, so that Ctrl-C is seen

# In units of 1 + |g|: the first weight of an elastic subproblem, the greatest, and the multiplier above
# which an ordinary subproblem is made elastic.
_FIRST_WEIGHT, _GREATEST_WEIGHT, _COSTLY = 1e2, 1e10, 1e3


class Subproblems:
    """Solves the subproblems of one run, and counts their iterations."""

    def __init__(self, sqp: Sqp, parameters: Parameters, watch: Watch) -> None:
        self.sqp = sqp
        self.iterations = 0
        self.optimal = False
        """Whether the last subproblem was solved to the end."""
        self.weight = 0.0
        """That of the next elastic subproblem; zero until one is needed."""
        self.factorized = False
        """Whether Q and T belong to the states, and but for its changed rows to the next subproblem."""
        self.refactorized = False
        """Set when R has been refactorized: the flag R."""
        self._observer = watch.observer if watch.minor else None
        n, count = len(sqp.trial.x), len(sqp.iterate.values)
        limits = max(parameters.minor_limit, 50, 5 * count), parameters.minor_limit
        controls = Controls(
            *limits, math.inf, 0.0, 0.0, warm=True, least_infeasibility=False, persistent=True
        )
        self._solver = Solver(*sqp.qp, controls, Progress())
        self._progress_bytes = memoryview(self._solver.progress).cast("B")
        self._zeros = bytes(len(self._progress_bytes))
        self._work = 3 * n * count
        self._batch = 1 if self._observer else 1 + _WORK_BETWEEN_RETURNS // self._work

    def select_entries(self, iterations: int) -> None:
        """Choose between interpreted and compiled code for so many major iterations."""
        self._renew = select(renew_subproblem, 3 * iterations * self._work)
        self._iterate = select(iterate, 3 * iterations * self._work)

    def run(self, solver: Solver, kind: str, ready: bool = False) -> int:
        """Run the active-set method, from its start unless it is `ready` to iterate. Returns an Exit."""
        observer, status = self._observer, _RUNNING
        if not ready:
            status = driver.solve(
                solver, observer and (lambda record: observer(MinorIteration(kind, record)))
            )
        elif observer:
            self._iterate(solver, 0)  # the multipliers, for the first record
        while status == _RUNNING:
            if observer:
                observer(MinorIteration(kind, records.record(solver)))
            status = self._iterate(solver, self._batch)
        if observer:
            observer(SubproblemEnd.of(kind, Exit(status), solver))
        self.iterations += solver.progress.iteration
        return status

    def record(self) -> records.Iteration:
        """The state in which the last subproblem has ended."""
        return records.record(self._solver)

    def solve(self) -> bool:
        """Solve the subproblem at the iterate. Returns whether that has given a direction."""
        sqp, solver, progress = self.sqp, self._solver, self._solver.progress
        status = self.run(solver, "QP", self._pose(self.factorized))
        sqp.status.weight = 0.0
        self.optimal = self.factorized = status == _OPTIMAL
        if self.optimal and not (len(sqp.merit.mu) and self._is_too_costly()):
            return True
        if status == Exit.ITERATION_LIMIT and not progress.infeasibilities and progress.objective < 0.0:
            return True
        self.factorized = self._pose(False)
        self.weight = self.weight or _FIRST_WEIGHT * self._gradient_size()
        self.optimal = ElasticSubproblem(sqp, self.weight).solve(self._solve_qp) == _OPTIMAL
        sqp.status.weight = self.weight if len(sqp.merit.mu) else 0.0
        return not progress.infeasibilities

    def _pose(self, factorized: bool) -> bool:
        """Set up the QP. Returns whether it is ready to iterate."""
        self._progress_bytes[:] = self._zeros
        renewal = self._renew(self.sqp.iterate, self._solver, factorized)
        if renewal != _READY and renewal == Renewal.ILL_CONDITIONED:
            working, factors, work = self._solver.working, self._solver.factors, len(self.sqp.trial.x) ** 3
            select(untransform_factor, work)(working, factors)
            select(hessian.refactorize, work)(working, factors)
            self.refactorized = True
        return renewal == _READY

    def _solve_qp(self, problem: Problem) -> int:
        self._progress_bytes[:] = self._zeros
        return self.run(self._solver._replace(problem=problem), "QP")

    def _gradient_size(self) -> float:
        return 1.0 + float(np.abs(self.sqp.iterate.gradient).max())

    def _is_too_costly(self) -> bool:
        """Whether the multipliers show that the linearized constraints are all but inconsistent."""
        largest = float(max(map(abs, self.sqp.merit.mu.tolist())))
        return largest > max(self.weight, _COSTLY) and largest > _COSTLY * self._gradient_size()

    def is_hopeless(self) -> bool:
        """Whether x minimizes the violations, as far as the elastic subproblem just solved can tell.

        While its step would remove little of them, their weight rises, until F counts for nothing. It
        waits while short steps show that H has not caught up with the last rise.
        """
        status = self.sqp.status
        gain = status.infeasibility - status.remaining
        if gain >= 0.1 * status.infeasibility:
            return False
        if self.weight < _GREATEST_WEIGHT * self._gradient_size():
            if not 0.0 < status.step < 0.5 or gain <= 1e-4 * status.infeasibility:
                self.weight *= 10.0
            return False
        return gain <= 1e-6 * status.infeasibility
