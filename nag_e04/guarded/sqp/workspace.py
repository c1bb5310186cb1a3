"""The layout of WORK and IWORK."""

import functools

import numpy as np

from nag_e04.guarded.sqp.line_search import Search
from nag_e04.guarded.sqp.merit import Merit, PenaltyHistory
from nag_e04.guarded.sqp.state import Guard, Iterate, Limits, Sqp, Status, Subproblem, Tests, Trial, Updates
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.linalg.rotations import Sweep
from nag_e04.lssol import state as lssol
from nag_e04.npsol.problem import Estimate, Parameters, Problem
from nag_e04.npsol.workspace import Sizes, Storage

# The subproblem is held to tighter tolerances than the problem, so that its solution passes the tests.
_BOUND_SHARE, _NONLINEAR_SHARE = 1e-3, 0.1


def layout(sizes: Sizes) -> list[tuple[int, str]]:
    """The parts of WORK in order, as a length and the names of the parts that have it."""
    n, nclin, ncnln, m = sizes
    rows = nclin + ncnln
    return [
        (n * n if rows else 0, "q t"),
        (rows * n if ncnln else 0, "rows"),
        (n + rows, "values lower upper qp_values qp_rates qp_lower qp_upper tolerances"),
        (n, "gradient scales trial_x trial_gradient"),
        (n, "q_gradient q_linear observations residual cosines sines change scratch"),
        (rows, "norms row_scratch"),
        (ncnln, "multipliers slacks penalties multiplier_step slack_step trial_change"),
        (m, "f residuals missed"),
        (m * n, "jacobian"),
    ]


@functools.lru_cache(maxsize=64)
def _places(sizes: Sizes) -> list[tuple[str, slice]]:
    places, first = [], 0
    for length, names in layout(sizes):
        for name in names.split():
            places.append((name, slice(first, first + length)))
            first += length
    return places


def _carve(sizes: Sizes, work: Vector) -> dict[str, Vector]:
    places = _places(sizes)
    work[: places[-1][1].stop] = 0.0
    return {name: work[place] for name, place in places}


def _matrix(part: Vector, columns: int) -> Matrix:
    return part.reshape(columns, len(part) // columns).T


def assemble(problem: Problem, estimate: Estimate, parameters: Parameters, storage: Storage | None) -> Sqp:
    """The solver's data over the caller's arrays, or over new ones."""
    sizes = Sizes.of(problem)
    if storage is None:
        liwork, lwork = sizes.workspace
        storage = Storage(np.empty(liwork, np.int64), np.empty(lwork))
    part, n = _carve(sizes, storage.work), sizes.n
    part["lower"][:] = np.where(problem.lower > -parameters.infinite_bound, problem.lower, -np.inf)
    part["upper"][:] = np.where(problem.upper < parameters.infinite_bound, problem.upper, np.inf)
    jacobian = _matrix(part["jacobian"], n)
    limits = Limits(
        parameters.function_precision,
        parameters.optimality_tolerance,
        parameters.linear_tolerance,
        parameters.nonlinear_tolerance,
        parameters.step_limit,
        parameters.infinite_step,
        parameters.classical,
    )
    bounded = part["values"], part["lower"], part["upper"]
    iterate = Iterate(*bounded, part["gradient"], part["f"], jacobian, part["scales"])
    qp = _subproblem(problem, estimate, parameters, storage.iwork, part)
    rows = slice(n + sizes.nclin, None)
    c, lower, upper, change, mu = (
        vector[rows] for vector in (*bounded, qp.point.values, estimate.multipliers)
    )
    own = [part[name] for name in ("multipliers", "slacks", "penalties", "multiplier_step", "slack_step")]
    merit = Merit(c, lower, upper, change, mu, estimate.states[rows], *own)
    search = Search(tolerance=parameters.line_search_tolerance)
    records = Status(objective=np.nan), Tests(fitted=np.inf, least_error=np.inf), Updates(), Guard()
    return Sqp(
        iterate, _trial(problem, part), qp, merit, PenaltyHistory(margin=1.0), search, limits, *records
    )


def _trial(problem: Problem, part: dict[str, Vector]) -> Trial:
    objective, constraints, nothing = problem.objective, problem.constraints, part["f"][:0]
    return Trial(
        part["trial_x"],
        objective.values,
        objective.jacobian,
        constraints.values if constraints else nothing,
        constraints.jacobian if constraints else _matrix(nothing, len(part["trial_x"])),
        nothing if problem.observations is None else problem.observations,
        part["residuals"],
        part["missed"],
        part["trial_gradient"],
        part["trial_change"],
    )


def _subproblem(
    problem: Problem, estimate: Estimate, parameters: Parameters, iwork: IntVector, part: dict[str, Vector]
) -> Subproblem:
    n, ncnln = len(estimate.x), len(part["slacks"])
    nclin = len(part["norms"]) - ncnln
    rows, tolerances = problem.a, part["tolerances"]
    if ncnln:
        rows = _matrix(part["rows"], n)
        rows[:nclin] = problem.a[:nclin]
    tolerances[:n] = _BOUND_SHARE * parameters.linear_tolerance
    tolerances[n : n + nclin] = parameters.linear_tolerance
    tolerances[n + nclin :] = _NONLINEAR_SHARE * parameters.nonlinear_tolerance
    vectors = part["q_gradient"], part["q_linear"], part["observations"], part["residual"]
    q, t, sweep = _matrix(part["q"], n), _matrix(part["t"], n), Sweep(part["cosines"], part["sines"])
    scratch = part["change"], part["scratch"], part["row_scratch"]
    return Subproblem(
        lssol.Problem(rows, part["qp_lower"], part["qp_upper"], part["gradient"], tolerances, part["norms"]),
        lssol.WorkingSet(estimate.states, iwork[:n], iwork[n : 2 * n], lssol.Sizes()),
        lssol.Factors(q, t, estimate.r, *vectors, sweep),
        lssol.Point(part["qp_values"], part["qp_rates"], estimate.multipliers, *scratch),
    )
