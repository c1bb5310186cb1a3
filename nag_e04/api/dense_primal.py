"""The primal methods, guarded and classical, behind `solve_qp`, `solve_ls` and `solve_lp`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nag_e04 import observers
from nag_e04.api.dense_arguments import Constraints, Request, as_vector, check_values, require_finite
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.guarded.dense import door, rescue
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.dense.root import Root
from nag_e04.guarded.dense.settings import Start
from nag_e04.guarded.verdict import describe_conflict, describe_ray
from nag_e04.jit import Matrix, Vector
from nag_e04.listing.lssol import Listing
from nag_e04.lssol import driver
from nag_e04.lssol.state import Exit, Solver
from nag_e04.lssol.workspace import allocate, assemble
from nag_e04.options.keywords import OptionError
from nag_e04.options.lssol import KEYWORDS, Parameters, ProblemType, resolve
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import Strategy, wants_classical

if TYPE_CHECKING:
    from nag_e04.teaching.trace import Recorder

_STATUS = {
    Exit.RUNNING: Status.TIME_LIMIT,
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


class Objective(NamedTuple):
    """An objective whose values have been checked. The arrays may be the caller's own."""

    kind: ProblemType
    matrix: Matrix
    observations: Vector = NOTHING
    linear: Vector = NOTHING


class Posed(NamedTuple):
    """A call, checked and ready for any primal method."""

    program: Program
    start: Start
    parameters: Parameters
    settings: door.Settings
    classical: bool
    nonconvex: bool = False
    """Whether a local minimum of an indefinite problem is wanted."""


def pose(
    objective: Objective, constraints: Constraints, request: Request, limits: tuple[int, float]
) -> Posed:
    """Check the constraints, the options and the start."""
    (rows, n), kind = constraints.rows.shape, objective.kind
    options = Settings.from_mapping(KEYWORDS, request.options)
    for option, reason in _NOT_OFFERED.items():
        if option in options.values:
            raise OptionError(f"options: {reason}")
    options.values.update(problem_type=kind, warm=request.warm_start is not None)
    parameters = resolve(options, n, rows, 10 if request.verbose else 0, door.generous_limit(n + rows))
    controls = parameters.controls
    parameters = parameters._replace(
        controls=controls._replace(total_limit=min(controls.total_limit, limits[0]))
    )
    check_values(constraints, parameters.infinite_bound)
    lower, upper, _ = parameters.bounds(constraints.lower, constraints.upper)
    program = Program(
        constraints.rows, lower, upper, objective.linear, kind.form, objective.matrix, objective.observations
    )
    classical = wants_classical(options)
    settings = parameters.for_guarded()._replace(x_scale=request.units(n, classical), deadline=limits[1])
    return Posed(program, _start(request, n, rows), parameters, settings, classical)


def _start(request: Request, n: int, rows: int) -> Start:
    x, states = np.zeros(n), None
    if request.warm_start is not None:
        earlier = check_warm_start(request.warm_start, n, rows)
        x, states = np.array(earlier.x, np.float64), earlier.states
    if request.x0 is not None:
        x = np.array(as_vector("x0", request.x0, n, "one element a variable"))
    require_finite("warm_start.x" if request.x0 is None else "x0", x)
    return Start(x, states)


def solve(posed: Posed, inequalities: int, trace: bool) -> Result:
    """Solve by the method that was asked for, with the listing and the trace that were."""
    program, start, parameters, settings, classical, nonconvex = posed
    method, n = door.solve, len(start.x)
    if nonconvex:
        from nag_e04.guarded.nonconvex import solve as method
    if not (classical or trace or parameters.print_level > 0):
        return as_result(method(program, start, settings), inequalities)
    solver, recorder = _solver(posed), _recorder(program) if trace else None
    listing = Listing("E04NFF" if nonconvex else "E04NCF", parameters) if parameters.print_level > 0 else None
    if listing:
        listing.opening(len(program.matrix), n, len(program.rows))

    def begin(root: Root | None) -> driver.Observer | None:
        if root is not None:
            root.install(solver)
        log = None if listing is None else listing.log() if nonconvex else listing.factorized(solver)
        return observers.joined(log, recorder)

    classical = classical and bool((program.lower <= program.upper).all())
    if classical and not nonconvex:
        outcome = _classical(posed, solver, begin)
    else:
        outcome = (
            _inertia_controlling(posed, begin(None)) if classical else method(program, start, settings, begin)
        )
        rescue.report(solver, outcome)
        solver = solver._replace(controls=solver.controls._replace(least_infeasibility=False))
    if listing:
        listing.closing(outcome.exit, solver)
    result = as_result(outcome, inequalities)
    if recorder and len(recorder.trace()):
        result.trace = recorder.trace()
    return result


def _recorder(program: Program) -> "Recorder":
    from nag_e04.teaching.active_set import outline_of
    from nag_e04.teaching.trace import Recorder

    recorder = Recorder()
    recorder(outline_of(program))
    return recorder


def _solver(posed: Posed) -> Solver:
    """A classical solver in the user's units. Beside the guarded method it serves listings and traces."""
    program, start, parameters = posed[:3]
    shape = parameters.problem_type.shape(len(start.x), len(program.rows))
    storage = allocate(shape, program.matrix.copy("F"))
    if start.states is not None:
        storage.states[:] = start.states
    bounds = parameters.bounds(program.lower, program.upper)
    solver = assemble(
        shape, storage, np.asfortranarray(program.rows), *bounds, program.linear, parameters.controls
    )
    solver.point.values[: len(start.x)] = start.x
    return solver


def _classical(posed: Posed, solver: Solver, begin: Callable[[None], driver.Observer | None]) -> door.Outcome:
    """The classical method's own verdict, unjudged."""
    program, n, status = posed.program, len(posed.start.x), Exit.INDEFINITE
    if driver.factorize(solver, program.form, program.observations.copy()):
        status = driver.solve(solver, begin(None), posed.settings.deadline)
    point, progress = solver.point, solver.progress
    values, objective = point.values.copy(), progress.objective
    if status == Exit.INDEFINITE or progress.infeasibilities:
        values, objective = program.values(values[:n]), program.evaluate(values[:n])[0]
    states = solver.working.states
    return door.Outcome(status, values, point.multipliers, states, objective, progress.iteration, np.ones(n))


def _inertia_controlling(posed: Posed, observer: driver.Observer | None) -> door.Outcome:
    """The classical method of E04NFF, with that routine's defaults, unjudged."""
    from nag_e04.options.qpopt import QUADRATIC, resolve
    from nag_e04.qpopt import driver, state

    (program, start, parameters), (rows, n) = posed[:3], posed.program.rows.shape
    usual = resolve(Settings(QUADRATIC, values={"strategy": Strategy.CLASSICAL}), n, rows, 0)
    rules = usual.rules._replace(feasibility_tolerance=parameters.feasibility_tolerance)
    tolerance = posed.settings.rank_tolerance or usual.controls.rank_tolerance
    controls = parameters.controls._replace(rank_tolerance=tolerance, least_infeasibility=False)
    hessian = state.Hessian(np.asfortranarray(program.matrix), False)
    given = driver.Program(np.asfortranarray(program.rows), *program[1:4], hessian)
    storage = driver.allocate(given)
    storage.states[:] = 0 if start.states is None else start.states
    watch = (lambda record: observer(record.common)) if observer else None
    end = driver.solve(given, storage, start.x, controls, rules, watch, posed.settings.deadline)
    vectors = end.values.copy(), end.multipliers, end.states
    return door.Outcome(
        Exit(end.exit), *vectors, program.evaluate(end.values[:n])[0], end.iterations, np.ones(n)
    )


def as_result(outcome: door.Outcome, inequalities: int) -> Result:
    """The Result, with a message that names what the certificate shows."""
    status, values, multipliers, states, objective, iterations, units, certificate, _ = outcome
    n = len(units)
    result = make_result(_STATUS[status], values[:n], objective, iterations, multipliers, states, values[n:])
    if certificate is not None:
        result.certificate = certificate
        if status == Exit.UNBOUNDED:
            result.message = describe_ray(certificate, units)
        else:
            rows = [f"row {i} of G" for i in range(inequalities)]
            rows += [f"row {i} of A" for i in range(len(values) - n - inequalities)]
            result.message = describe_conflict(certificate, n, [*(f"x[{j}]" for j in range(n)), *rows])
    return result
