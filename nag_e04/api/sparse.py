"""`solve`: a sparse linear or convex quadratic programme, from a SparseProblem or an MPS file."""

import functools
import math
import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nag_e04 import sqopt
from nag_e04.api.dense_arguments import Request
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.api.sparse_progress import ProgressLine
from nag_e04.guarded import sparse as door
from nag_e04.guarded.convexity import is_indefinite
from nag_e04.guarded.sparse import Method, Outcome, Point, Program
from nag_e04.guarded.sparse.door import contradiction
from nag_e04.guarded.sparse.legacy import as_result
from nag_e04.guarded.sparse.methods import as_outcome, as_problem
from nag_e04.hints import Options
from nag_e04.jit import IntVector
from nag_e04.listing.sqopt import Subject, joined, verdict
from nag_e04.listing.sqopt_e04nk import Listing
from nag_e04.mps import read_mps
from nag_e04.options import sqopt_solve
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape, parameters
from nag_e04.sparse_problem import INFINITE_BOUND, SparseProblem
from nag_e04.sqopt import Exit, Goal, State, Watch

_STATUS = {verdict: Status.__members__.get(verdict.name, Status.STALLED) for verdict in Exit}
_BELOW, _ABOVE, _INACTIVE, _AT_LOWER, _AT_UPPER, _EQUALITY, _HELD = range(-2, 5)  # Result.states
_OF_THE_BASIS = np.array([_AT_LOWER, _AT_UPPER, _INACTIVE, _INACTIVE])  # by sqopt.State


def solve(
    problem: SparseProblem | str | os.PathLike[str],
    *,
    options: Options = None,
    warm_start: Result | None = None,
    trace: bool = False,
    verbose: bool = False,
    progress: bool = False,
    time_limit: float | None = None,
    maxiter: int | None = None,
    x_scale: ArrayLike | None = None,
) -> Result:
    """Solve a sparse LP or convex QP, or the one in the MPS file at a path.

    `options` are those of E04NKF and E04NQF, as in ``{"Feasibility Tolerance": 1e-9, "Maximize": True}``,
    and ``"Method"``, which is otherwise chosen to suit the problem. `warm_start` is the Result of a problem
    of the same shape. `trace` keeps the iteration records, `verbose` prints the listing, and `progress` shows
    one line on standard error once a solve has taken a second. After `time_limit` seconds or `maxiter`
    iterations the current point is returned. `x_scale` gives the usual size of each variable, if the data do
    not show it.

    `fun` includes the problem's constant. `multipliers` and `states` cover the variables, then the rows.
    """
    settings = Settings.from_mapping(sqopt_solve.TABLE, options)
    if not isinstance(problem, SparseProblem):
        if not isinstance(problem, str | os.PathLike):
            raise TypeError(f"problem must be a SparseProblem or a path, not {type(problem).__name__}")
        problem = read_mps(problem)
    job = Job(problem, settings, verbose, time_limit, maxiter, x_scale)
    for objection in job.objections:
        warnings.warn(objection, RuntimeWarning, stacklevel=2)
    return job.run(warm_start, trace, progress)


class Job:
    """A problem with its options, in the solvers' terms. The time limit runs from now."""

    def __init__(
        self, problem: SparseProblem, settings: Settings, verbose: bool = False,
        time_limit: float | None = None, maxiter: int | None = None, x_scale: ArrayLike | None = None,
    ) -> None:  # fmt: skip
        self.problem, (m, n) = problem, problem.A.shape
        self._shape = Shape(n, m, 0 if problem.H is None else int(problem.H.indices.max()) + 1)
        self._values = values = sqopt_solve.resolve(
            settings, self._shape, problem.maximize, 10 if verbose else 0
        )
        self.objections = sqopt_solve.objections(settings, values, self._shape)
        self.prints = values["print_level"] > 0
        given = Request(time_limit=time_limit, maxiter=maxiter, x_scale=x_scale)
        most, values["deadline"] = given.limits()
        if maxiter is not None:
            values["iteration_limit"] = most
        lower = np.concatenate((problem.lb, problem.row_lb))
        upper = np.concatenate((problem.ub, problem.row_ub))
        if (big := values["infinite_bound"]) < INFINITE_BOUND:
            lower, upper = (np.where(abs(v) >= big, np.copysign(np.inf, v), v) for v in (lower, upper))
        self._program = Program(problem.A, problem.c, lower, upper, problem.H)
        self._request = door.Request(
            parameters(values),
            values["method"],
            settings.values.get("feasibility_tolerance") == values["feasibility_tolerance"],
            given.units(n, values["strategy"] == sqopt_solve.CLASSICAL),
            (problem.column_names, problem.row_names),
        )

    @functools.cached_property
    def _subject(self) -> Subject:
        problem, names = as_problem(self._program), self.problem.column_names + self.problem.row_names
        return Subject(
            problem, self._request.parameters, self._shape.ncolh, False, names, self.problem.constant
        )

    def run(self, warm_start: Result | None = None, trace: bool = False, progress: bool = False) -> Result:
        """Solve."""
        start = None if warm_start is None else self._start_from(warm_start)
        if not (trace or progress or self.prints):
            return self._result(self._solve(self._request, start, None))
        if (crossed := contradiction(self._program, self._request)) is not None:
            return self._result(crossed)
        subject, request = self._subject._replace(warm=start is not None), self._request
        listing, recorder = Listing("solve", self._values), _recorder(subject.problem) if trace else None
        if trace and request.method == Method.AUTO:
            request = request._replace(method=Method.ACTIVE_SET)
        listing.opening(subject, None)
        with ProgressLine(subject.constant) as line:
            watch = joined(
                listing.watch(subject),
                Watch(recorder, snapshots=True) if recorder else None,
                Watch(line, every=0) if progress else None,
            )
            found = self._solve(request, start, watch)
        if self.prints:
            printed = as_result(self._program, found, request.parameters)
            listing.tables(subject, printed)
            listing.closing(subject, printed)
        result = self._result(found)
        result["trace"] = recorder.trace(subject.names, subject.constant) if recorder else None
        return result

    def _solve(self, request: door.Request, start: Point | None, watch: Watch | None) -> Outcome:
        program, problem, goal = self._program, self.problem, request.parameters.goal
        if self._values["strategy"] != sqopt_solve.CLASSICAL:
            return door.solve(program, request, start, watch)
        if (crossed := contradiction(program, request)) is not None:
            return crossed
        first = start and sqopt.Start(True, start.states, start.x)
        found = as_outcome(
            sqopt.solve(self._subject.problem, request.parameters, first, watch), self._shape.n
        )
        curved = found.exit <= Exit.WEAK and goal != Goal.FEASIBLE_POINT
        if (
            curved
            and problem.H is not None
            and is_indefinite(problem.H, float(goal), problem.lb < problem.ub)
        ):
            return found._replace(exit=Exit.INDEFINITE)
        return found

    def _start_from(self, earlier: Result) -> Point:
        """The earlier basis, with each variable that was on a bound moved to where that bound is now."""
        earlier = check_warm_start(earlier, self._shape.n, self._shape.m)
        x, held = np.concatenate((earlier.x, earlier.row_values)), np.asarray(earlier.states)
        if not np.isfinite(x).all():
            raise ValueError("warm_start holds a NaN or an infinity")
        lower = self._program.lower
        x = np.where((held == _AT_LOWER) & np.isfinite(lower), lower, x)
        if (basis := earlier.get("_basis")) is None:
            basis = np.select([held <= _INACTIVE, held == _AT_UPPER], [State.BASIC, State.UPPER], State.LOWER)
        return Point(x, np.nan_to_num(earlier.multipliers) if earlier.success else np.zeros(len(x)), basis)

    def _result(self, found: Outcome) -> Result:
        problem, n, (values, multipliers, basis) = self.problem, self._shape.n, found.point
        x, status = values[:n], _STATUS[found.exit]
        if math.isnan(objective := found.objective):
            with np.errstate(all="ignore"):
                slopes = problem.c if problem.H is None else problem.c + 0.5 * problem.H.times(x)
                objective = (slopes * x).sum()
        fun = float(objective) + problem.constant
        result = make_result(status, x, fun, found.iterations, multipliers, self._states(found), values[n:])
        if status is Status.STALLED:
            result["message"] = verdict(
                self._subject, as_result(self._program, found, self._request.parameters)
            )
        elif found.message:
            result["message"] = found.message
        result["certificate"], result["_basis"] = found.certificate, basis
        return result

    def _states(self, found: Outcome) -> IntVector:
        (x, _, basis), lower, upper = found.point, self._program.lower, self._program.upper
        loose = self._request.absolute or self._values["strategy"] == sqopt_solve.CLASSICAL
        tolerance = self._request.parameters.feasibility_tolerance if loose else 0.0
        states: IntVector = _OF_THE_BASIS[basis]
        states[(states == _AT_LOWER) & (x > (lower + tolerance if loose else lower))] = _HELD
        states[lower == upper] = _EQUALITY
        if found.exit > Exit.UNBOUNDED:
            states[x > upper + tolerance] = _ABOVE
            states[x < lower - tolerance] = _BELOW
        return states


def _recorder(problem: sqopt.Problem) -> Any:
    from nag_e04.teaching.trace import Recorder

    recorder = Recorder()
    recorder(problem)
    return recorder
