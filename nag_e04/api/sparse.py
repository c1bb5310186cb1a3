"""`solve`: a sparse linear or convex quadratic programme, from a SparseProblem or an MPS file."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from nag_e04 import sqopt
from nag_e04.api.convexity import is_indefinite
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.api.sparse_progress import ProgressLine
from nag_e04.jit import IntVector, Vector
from nag_e04.listing.sqopt import Subject, joined, verdict
from nag_e04.listing.sqopt_e04nk import Listing
from nag_e04.mps import SparseProblem, read_mps
from nag_e04.options import sqopt_solve
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape, parameters
from nag_e04.sqopt import Exit, Goal, State, Watch

_STATUS = {
    Exit.OPTIMAL: Status.OPTIMAL,
    Exit.WEAK: Status.WEAK,
    Exit.UNBOUNDED: Status.UNBOUNDED,
    Exit.INFEASIBLE: Status.INFEASIBLE,
    Exit.ITERATION_LIMIT: Status.ITERATION_LIMIT,
    Exit.SUPERBASICS_LIMIT: Status.SUPERBASICS_LIMIT,
    Exit.INDEFINITE: Status.INDEFINITE,
    Exit.INACCURATE: Status.INACCURATE,
    Exit.NOT_FINITE: Status.NOT_FINITE,
}
_BELOW, _ABOVE, _INACTIVE, _AT_LOWER, _AT_UPPER, _EQUALITY, _HELD = range(-2, 5)  # Result.states


def solve(
    problem: SparseProblem | str | os.PathLike[str],
    *,
    options: Mapping[str, Any] | None = None,
    warm_start: Result | None = None,
    trace: bool = False,
    verbose: bool = False,
    progress: bool = False,
) -> Result:
    """Solve a sparse LP or convex QP, or the one in the MPS file at a path.

    `options` are those of E04NKF and E04NQF, as in ``{"Feasibility Tolerance": 1e-9, "Maximize": True}``.
    `warm_start` is the Result of a problem of the same shape. `trace` keeps the iteration records, `verbose`
    prints the listing, and `progress` shows one line on standard error once a solve has taken a second.

    `fun` includes the problem's constant. `multipliers` and `states` cover the variables, then the rows.
    """
    settings = Settings.from_mapping(sqopt_solve.TABLE, options)
    if isinstance(problem, str | os.PathLike):
        problem = read_mps(problem)
    if not isinstance(problem, SparseProblem):
        raise TypeError(f"problem must be a SparseProblem or a path, not {type(problem).__name__}")
    job = Job(problem, settings, verbose)
    for objection in job.objections:
        warnings.warn(objection, RuntimeWarning, stacklevel=2)
    return job.run(warm_start, trace, progress)


class Job:
    """A problem with its options, in the solver's terms."""

    def __init__(self, problem: SparseProblem, settings: Settings, verbose: bool = False) -> None:
        self.problem = problem
        hessian, (m, n) = _leading_hessian(problem), problem.A.shape
        shape = Shape(n, m, 0 if hessian is None else len(hessian.start) - 1)
        values = sqopt_solve.resolve(settings, shape, problem.maximize, 10 if verbose else 0)
        self.objections = sqopt_solve.objections(settings, values, shape)
        self.listing = Listing("solve", values)
        statement = sqopt.Problem(
            sqopt.SparseMatrix(problem.A.indptr, problem.A.indices, problem.A.data),
            np.concatenate((problem.lb, problem.row_lb)),
            np.concatenate((problem.ub, problem.row_ub)),
            problem.c,
            hessian=hessian,
        )
        names = problem.column_names + problem.row_names
        self.subject = Subject(statement, parameters(values), shape.ncolh, False, names, problem.constant)

    def run(
        self,
        warm_start: Result | None = None,
        trace: bool = False,
        progress: bool = False,
        watch: Watch | None = None,
    ) -> Result:
        """Solve. `watch` is a further observer, which may raise an exception to stop the solve."""
        start = None if warm_start is None else self._start_from(warm_start)
        subject, listing = self.subject._replace(warm=start is not None), self.listing
        if (contradiction := self._contradictory_bounds()) is not None:
            return contradiction
        recorder = _recorder(subject.problem) if trace else None
        listing.opening(subject, None)
        with ProgressLine(subject.constant) as line:
            watch = joined(
                watch,
                listing.watch(subject),
                Watch(recorder, snapshots=True) if recorder else None,
                Watch(line, every=0) if progress else None,
            )
            found = sqopt.solve(subject.problem, subject.parameters, start, watch)
        if found.exit in (Exit.OPTIMAL, Exit.WEAK) and self._is_not_convex():
            found = found._replace(exit=Exit.INDEFINITE)
        listing.tables(subject, found)
        listing.closing(subject, found)
        result = self._result(found)
        result["trace"] = recorder.trace(subject.names, subject.constant) if recorder else None
        return result

    def _start_from(self, earlier: Result) -> sqopt.Start:
        """The earlier basis, with each variable that was on a bound moved to where that bound is now."""
        subject = self.subject
        earlier = check_warm_start(earlier, subject.n, subject.m)
        x, held = np.concatenate((earlier.x, earlier.row_values)), np.asarray(earlier.states)
        if not np.isfinite(x).all():
            raise ValueError("warm_start holds a NaN or an infinity")
        lower = subject.problem.lower
        x = np.where((held == _AT_LOWER) & np.isfinite(lower), lower, x)
        guess = np.select([held <= _INACTIVE, held == _AT_UPPER], [State.BASIC, State.UPPER], State.LOWER)
        return sqopt.Start(True, earlier.get("_basis", guess), x)

    def _contradictory_bounds(self) -> Result | None:
        """The verdict on a problem in which one variable or row has no admissible value."""
        subject = self.subject
        lower, upper, big = subject.problem.lower, subject.problem.upper, subject.parameters.infinite_bound
        empty = (lower > upper) | (lower >= big) | (upper <= -big)
        if not empty.any():
            return None
        j, x = int(empty.argmax()), np.zeros(subject.n)
        states = self._states(np.zeros(len(lower)), np.full(len(lower), State.BASIC))
        result = make_result(
            Status.INFEASIBLE, x, subject.constant, 0, np.zeros(len(lower)), states, np.zeros(subject.m)
        )
        owner = f"{'variable' if j < subject.n else 'row'} {subject.names[j]!r}"
        result["message"] = (
            f"No value of {owner} lies between its bounds, {lower[j]:.15g} and {upper[j]:.15g}."
        )
        return result

    def _is_not_convex(self) -> bool:
        problem, goal = self.problem, self.subject.parameters.goal
        if problem.H is None or goal == Goal.FEASIBLE_POINT:
            return False
        return is_indefinite(problem.H, float(goal), problem.lb < problem.ub)

    def _result(self, found: sqopt.Result) -> Result:
        problem, n = self.problem, self.subject.n
        x, objective = found.x[:n], found.objective
        if problem.H is not None and found.quadratic_objective == 0:  # the solver may not have come to H
            with np.errstate(all="ignore"):
                objective += 0.5 * float(np.cumsum(x * problem.H.times(x))[-1])
        status, states = _STATUS.get(found.exit, Status.STALLED), self._states(found.x, found.states)
        result = make_result(
            status, x, objective + problem.constant, found.iterations, found.multipliers, states, found.x[n:]
        )
        if status is Status.STALLED:
            result["message"] = verdict(self.subject, found)
        result["_basis"] = found.states
        return result

    def _states(self, x: Vector, basis: IntVector) -> IntVector:
        lower, upper = self.subject.problem.lower, self.subject.problem.upper
        tolerance = self.subject.parameters.feasibility_tolerance
        states = np.where(x <= lower + tolerance, _AT_LOWER, _HELD)
        states[basis == int(State.UPPER)] = _AT_UPPER
        states[basis >= int(State.SUPERBASIC)] = _INACTIVE
        states[lower == upper] = _EQUALITY
        states[x > upper + tolerance] = _ABOVE
        states[x < lower - tolerance] = _BELOW
        return states


def _leading_hessian(problem: SparseProblem) -> sqopt.SparseMatrix | None:
    """H as far as its last nonzero row or column."""
    if problem.H is None:
        return None
    data, indices, indptr, _ = problem.H
    order = max(int(indices.max()) + 1, int(np.searchsorted(indptr, len(data))))
    return sqopt.SparseMatrix(indptr[: order + 1], indices, data)


def _recorder(problem: sqopt.Problem) -> Any:
    from nag_e04.teaching.trace import Recorder

    recorder = Recorder()
    recorder(problem)
    return recorder
