"""The layout of WORK and IWORK."""

import functools
import math
from typing import NamedTuple

import numpy as np

from nag_e04 import foreign
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.linalg.rotations import Sweep
from nag_e04.lssol import state as lssol
from nag_e04.npsol import state
from nag_e04.npsol.line_search import Search
from nag_e04.npsol.merit import Merit, PenaltyHistory
from nag_e04.npsol.problem import Estimate, Function, Parameters, Problem, Verification
from nag_e04.npsol.state import NO_CALL, Call, Callback, Checks, Limits, Pause, Remark, Sqp

_WORK_BETWEEN_PAUSES = 10**8  # a fraction of a second, so that Ctrl-C is seen
_NO_VALUES, _NO_INTEGERS, _NO_MARKS = np.empty(0), np.empty(0, np.int64), np.empty(0, np.uint8)


class Sizes(NamedTuple):
    """The dimensions of a problem."""

    n: int
    nclin: int
    ncnln: int
    m: int
    """The subfunctions of a least-squares problem; otherwise 0."""

    @classmethod
    def of(cls, problem: Problem) -> "Sizes":
        """The dimensions that a problem's arrays have."""
        n = problem.objective.jacobian.shape[1]
        ncnln = 0 if problem.constraints is None else len(problem.constraints.values)
        m = 0 if problem.observations is None else len(problem.observations)
        return cls(n, len(problem.lower) - n - ncnln, ncnln, m)

    @property
    def workspace(self) -> tuple[int, int]:
        """The documented LIWORK and LWORK."""
        n, nclin, ncnln, m = self
        lwork = 20 * n + m * (n + 3)
        if nclin or ncnln:
            lwork += 2 * n * n + 11 * nclin
        if ncnln:
            lwork += n * nclin + 2 * n * ncnln + 21 * ncnln
        return 3 * n + nclin + 2 * ncnln, lwork


class Storage(NamedTuple):
    """IWORK and WORK."""

    iwork: IntVector
    work: Vector


def layout(sizes: Sizes) -> list[tuple[int, str]]:
    """The parts of WORK in order, as a length and the names of the parts that have it."""
    n, nclin, ncnln, m = sizes
    rows = nclin + ncnln
    return [
        (n * n if rows else 0, "q t"),
        (rows * n if ncnln else 0, "rows"),
        (n + rows, "values lower upper qp_values qp_rates qp_lower qp_upper tolerances"),
        (n, "gradient x curvatures"),
        (n, "q_gradient q_linear observations residual cosines sines change scratch"),
        (rows, "norms row_scratch"),
        (ncnln, "multipliers slacks penalties multiplier_step slack_step"),
        (3 * ncnln, "c_vectors"),
        (ncnln * n, "c_jacobian"),
        (3 * m, "f_vectors"),
        (max(m, 1) * n, "f_jacobian"),
    ]


@functools.lru_cache(maxsize=64)
def _places(sizes: Sizes) -> list[tuple[str, slice]]:
    places, first = [], 0
    for length, names in layout(sizes):
        for name in names.split():
            places.append((name, slice(first, first + length)))
            first += length
    return places


def _matrix(part: Vector, columns: int) -> Matrix:
    return part.reshape(columns, len(part) // columns).T


def assemble(
    problem: Problem, estimate: Estimate, parameters: Parameters, storage: Storage | None, watched: int
) -> Sqp:
    """The solver's data over the caller's arrays, or over new ones. No value in them is read or written.

    The documented workspace has no room for what only missing derivatives need, nor for the scalars.
    """
    sizes = Sizes.of(problem)
    if storage is None:
        liwork, lwork = sizes.workspace
        storage = Storage(np.empty(liwork, np.int64), np.empty(lwork))
    n, places = sizes.n, _places(sizes)
    part = {name: storage.work[place] for name, place in places}
    qp = _subproblem(problem, estimate, parameters, storage.iwork, part)
    bounded, rows = (part["values"], part["lower"], part["upper"]), slice(n + sizes.nclin, None)
    views = [vector[rows] for vector in (*bounded, qp.point.values, estimate.multipliers)]
    own = [part[name] for name in ("multipliers", "slacks", "penalties", "multiplier_step", "slack_step")]
    return Sqp(
        state.Given(problem.a, problem.lower, problem.upper, estimate.x, storage.work[: places[-1][1].stop]),
        state.Iterate(*bounded, part["curvatures"]),
        _evaluator(problem, part),
        qp,
        Merit._make((*views, estimate.states[rows], *own)),
        PenaltyHistory(),
        Search(tolerance=parameters.line_search_tolerance),
        _limits(parameters, n * len(problem.lower), watched),
        _checks(parameters.verification),
        state.Status(),
        Remark(),
        Remark(),
    )


def _evaluator(problem: Problem, part: dict[str, Vector]) -> state.Evaluator:
    x, fit, (confun, objfun) = part["x"], problem.observations is not None, problem.subroutines
    callbacks = state.Callbacks(
        _callback(problem.constraints, confun, x, part["c_vectors"], part["c_jacobian"]),
        _callback(
            problem.objective, objfun, x, part["f_vectors"] if fit else np.zeros(3), part["f_jacobian"]
        ),
    )
    differences = len(callbacks.constraints.marks) or len(callbacks.objective.marks)
    intervals = np.zeros((len(x) if differences else 0, 5), order="F")
    observations = _NO_VALUES if problem.observations is None else problem.observations
    return state.Evaluator(callbacks, x, part["lower"], part["upper"], observations, intervals, state.Probe())


def _callback(
    function: Function | None, subroutine: object, x: Vector, vectors: Vector, elements: Vector
) -> Callback:
    best_jacobian, rows = _matrix(elements, len(x)), len(vectors) // 3
    values, jacobian, needed, link, marks = _NO_VALUES, best_jacobian, _NO_INTEGERS, _NO_INTEGERS, _NO_MARKS
    if function is not None:
        values, jacobian, needed = function.values, function.jacobian, function.needed
        link = foreign.link(subroutine, x, values, jacobian)
        marks = _NO_MARKS if function.complete else np.zeros(len(elements), np.uint8)
    best, samples, headings = vectors[:rows], vectors[rows : 2 * rows], vectors[2 * rows :]
    call = Call(mode=NO_CALL)
    return Callback(values, jacobian, needed, link, call, best, best_jacobian, marks, samples, headings)


def _subproblem(
    problem: Problem, estimate: Estimate, parameters: Parameters, iwork: IntVector, part: dict[str, Vector]
) -> lssol.Solver:
    n = len(estimate.x)
    rows = _matrix(part["rows"], n) if len(part["rows"]) else problem.a
    vectors = part["q_gradient"], part["q_linear"], part["observations"], part["residual"]
    q, t, sweep = _matrix(part["q"], n), _matrix(part["t"], n), Sweep(part["cosines"], part["sines"])
    scratch = part["change"], part["scratch"], part["row_scratch"]
    bounds, limit = (part["qp_lower"], part["qp_upper"]), parameters.minor_limit
    return lssol.Solver(
        lssol.Problem(rows, *bounds, part["gradient"], part["tolerances"], part["norms"]),
        lssol.WorkingSet(estimate.states, iwork[:n], iwork[n : 2 * n], lssol.Sizes()),
        lssol.Factors(q, t, estimate.r, *vectors, sweep),
        lssol.Point(part["qp_values"], part["qp_rates"], estimate.multipliers, *scratch),
        lssol.Controls(max(limit, 50, 5 * len(problem.lower)), limit, math.inf, 0.0, 0.0, warm=True),
        lssol.Progress(),
    )


@functools.lru_cache(maxsize=64)
def _limits(given: Parameters, minor_work: int, watched: int) -> Limits:
    return Limits(
        given.major_limit,
        given.function_precision,
        given.optimality_tolerance,
        given.linear_tolerance,
        given.nonlinear_tolerance,
        given.step_limit,
        given.infinite_bound,
        given.infinite_step,
        given.forward_interval or 0.0,
        given.central_interval or 0.0,
        given.natural_hessian,
        given.jtj_start,
        given.reset_frequency,
        lssol.Controls(
            given.minor_limit, 0, math.inf, 0.0, given.crash_tolerance, given.warm, feasible_point=True
        ),
        1 if watched >> Pause.MINOR & 1 else 2 + _WORK_BETWEEN_PAUSES // (3 * minor_work),
        watched,
    )


def _checks(asked: Verification) -> Checks:
    c, f = asked.constraint_columns or range(0), asked.objective_columns or range(0)
    return Checks(asked.at_given_point, asked.constraints, c.start, c.stop, asked.objective, f.start, f.stop)
