"""The classical dense method behind `solve_qp`, `solve_ls` and `solve_lp`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from nag_e04 import observers
from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import Constraints, as_vector, check_values, require_finite
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.guarded.dense import driver
from nag_e04.guarded.dual.prepare import ASYMMETRY
from nag_e04.jit import Matrix, Vector
from nag_e04.listing.lssol import Listing
from nag_e04.lssol.state import Exit, Solver
from nag_e04.lssol.workspace import allocate, assemble
from nag_e04.machine import EPS
from nag_e04.options.keywords import OptionError
from nag_e04.options.lssol import KEYWORDS, Parameters, ProblemType, resolve
from nag_e04.options.settings import Settings

_STATUS = {
    Exit.OPTIMAL: Status.OPTIMAL,
    Exit.WEAK: Status.WEAK,
    Exit.UNBOUNDED: Status.UNBOUNDED,
    Exit.INFEASIBLE: Status.INFEASIBLE,
    Exit.ITERATION_LIMIT: Status.ITERATION_LIMIT,
    Exit.CYCLING: Status.STALLED,
    Exit.INDEFINITE: Status.INDEFINITE,
    Exit.OVERFLOW: Status.NOT_FINITE,
}
_NOT_OFFERED = {
    "problem_type": "Problem Type is decided by the function called",
    "hessian": "Hessian has no use here, since no factor is returned",
    "warm": "for Warm Start or Cold Start, give or leave out warm_start=",
}
_NOTHING = np.empty(0)


class Request(NamedTuple):
    """The keyword-only arguments."""

    x0: Any
    options: Mapping[str, Any] | None
    warm_start: Result | None
    trace: bool
    verbose: bool

    @property
    def is_plain(self) -> bool:
        """Whether only the answer is wanted, and nothing that belongs to the classical method."""
        return not (self.options or self.trace or self.verbose) and self.x0 is None


class _Objective(NamedTuple):
    kind: ProblemType
    matrix: Matrix
    """Column-major, and ours to overwrite."""
    b: Vector
    linear: Vector


def solve_qp(hessian: Matrix, linear: Vector, constraints: Constraints, request: Request) -> Result:
    """Minimise x'Hx/2 + linear'x."""
    require_finite("P", hessian)
    require_finite("q", linear)
    roots = np.sqrt(np.abs(hessian.diagonal()))
    uneven = abs(hessian - hessian.T) > ASYMMETRY * np.outer(roots, roots) + EPS * roots.max() ** 2
    if uneven.any():
        i, j = np.argwhere(uneven)[0]
        raise ValueError(
            f"P must be symmetric, but P[{i}, {j}] is {hessian[i, j]} and P[{j}, {i}] is {hessian[j, i]}"
        )
    result = _solve(_Objective(ProblemType.QP2, hessian.copy("F"), _NOTHING, linear), constraints, request)
    if not _has_objective(result):
        result.fun = float(result.x @ (0.5 * hessian @ result.x + linear))
    return result


def solve_ls(matrix: Matrix, observations: Vector, constraints: Constraints, request: Request) -> Result:
    """Minimise |matrix x - observations|^2 / 2."""
    require_finite("R", matrix)
    require_finite("s", observations)
    objective = _Objective(ProblemType.LS1, matrix.copy("F"), observations.copy(), _NOTHING)
    result = _solve(objective, constraints, request)
    if not _has_objective(result):
        result.fun = 0.5 * float(np.square(matrix @ result.x - observations).sum())
    result["_fit"] = Fit(matrix.copy(), len(matrix), 2.0 * result.fun, constraints.rows.copy(), result.states)
    return result


def solve_lp(linear: Vector, constraints: Constraints, request: Request) -> Result:
    """Minimise linear'x."""
    require_finite("c", linear)
    objective = _Objective(ProblemType.LP, np.empty((0, len(linear))), _NOTHING, linear)
    result = _solve(objective, constraints, request)
    if not _has_objective(result):
        result.fun = float(linear @ result.x)
    return result


def _has_objective(result: Result) -> bool:
    """Whether the solver's last value was the objective, rather than a sum of infeasibilities or nothing."""
    return result.status is not Status.INDEFINITE and bool((result.states >= 0).all())


def _is_rounding(constraints: Constraints, result: Result) -> bool:
    """Whether the sum of infeasibilities is tiny beside the terms of the violated constraints."""
    terms = np.r_[abs(result.x), abs(constraints.rows) @ abs(result.x)]
    return bool(result.fun <= 1e-12 * terms[result.states < 0].sum())


def _parameters(kind: ProblemType, n: int, rows: int, request: Request) -> Parameters:
    settings = Settings.from_mapping(KEYWORDS, request.options)
    for option, reason in _NOT_OFFERED.items():
        if option in settings.values:
            raise OptionError(f"options: {reason}")
    settings.values.update(problem_type=kind, warm=request.warm_start is not None)
    parameters = resolve(settings, n, rows, 10 if request.verbose else 0, limit=1000 + 100 * (n + rows))
    controls = parameters.controls._replace(least_infeasibility=False)
    return parameters._replace(controls=controls)


def _solver(
    objective: _Objective, constraints: Constraints, request: Request, parameters: Parameters
) -> Solver:
    rows, n = constraints.rows.shape
    check_values(constraints, parameters.infinite_bound)
    shape = objective.kind.shape(n, rows)
    storage, x = allocate(shape, objective.matrix), np.zeros(n)
    if request.warm_start is not None:
        earlier = check_warm_start(request.warm_start, n, rows)
        x, storage.states[:] = earlier.x, earlier.states
    if request.x0 is not None:
        x = as_vector("x0", request.x0, n, "one element a variable")
    require_finite("warm_start.x" if request.x0 is None else "x0", x)
    c, bounds = np.asfortranarray(constraints.rows), parameters.bounds(constraints.lower, constraints.upper)
    solver = assemble(shape, storage, c, *bounds, objective.linear, parameters.controls)
    solver.point.values[:n] = x
    return solver


def _solve(objective: _Objective, constraints: Constraints, request: Request) -> Result:
    rows, n = constraints.rows.shape
    parameters = _parameters(objective.kind, n, rows, request)
    solver = _solver(objective, constraints, request, parameters)
    listing = Listing("E04NCF", parameters) if parameters.print_level > 0 else None
    if listing:
        listing.opening(len(objective.matrix), n, rows)
    recorder, status = None, Exit.INDEFINITE
    if driver.factorize(solver, objective.kind.form, objective.b):
        if request.trace:
            from nag_e04.teaching.trace import Recorder

            recorder = Recorder()
            recorder(solver)
        log = listing.factorized(solver) if listing else None
        status = driver.solve(solver, observers.joined(log, recorder))
    else:
        solver.point.values[n:] = constraints.rows @ solver.point.values[:n]
    if listing:
        listing.closing(status, solver)
    values, progress = solver.point.values.copy(), solver.progress
    outcome = progress.objective, progress.iteration, solver.point.multipliers, solver.working.states
    result = make_result(_STATUS[status], values[:n], *outcome, values[n:])
    if status == Exit.INFEASIBLE and _is_rounding(constraints, result):
        result.status = Status.INACCURATE
        result.message = "Rounding error keeps the constraints from holding to the Feasibility Tolerance."
    if recorder:
        result.trace = recorder.trace()
    return result
