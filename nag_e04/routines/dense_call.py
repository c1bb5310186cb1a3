"""Running a dense solver as its Strategy option asks, for every routine that has E04NCF's arguments."""

import functools
from typing import TYPE_CHECKING, Protocol

from nag_e04 import observers
from nag_e04.guarded.dense.settings import Settings, Start
from nag_e04.guarded.dense.soundness import is_sound, program_of
from nag_e04.jit import Vector
from nag_e04.lssol import driver
from nag_e04.lssol.state import Exit, Solver
from nag_e04.options.lssol import Parameters
from nag_e04.options.strategy import Strategy

if TYPE_CHECKING:
    from nag_e04.guarded.dense.root import Root

_SINGLE_PRECISION = 3e-7
"""A Hessian further than this from semidefinite gets the documented IFAIL 7, whatever the strategy."""


class Report(Protocol):
    """The parts of a listing that come after its opening."""

    def factorized(self, solver: Solver) -> driver.Observer | None:
        """The objective has been factorized. Returns the observer of the iterations."""

    def rescued(self, status: Exit) -> None:
        """The classical method ended so, but the guarded method's result follows."""

    def closing(self, status: Exit, solver: Solver) -> None:
        """The result."""


def solve(
    solver: Solver, x: Vector, b: Vector, parameters: Parameters, strategy: Strategy, listing: Report | None
) -> Exit:
    """Solve from x, and leave E04NCF's results in x, b and the solver's arrays: KX counts from 1.

    `solver` is as `assemble` made it, with the objective's matrix in `factors.r`.
    """
    working, values = solver.working, solver.point.values
    values[: len(x)] = x
    try:
        status = _METHODS[strategy](solver, x, b, parameters, listing)
        if parameters.hessian and status != Exit.INDEFINITE:
            driver.restore_hessian(solver)
    finally:
        x[:] = values[: len(x)]
        working.order[:] += 1
    if len(b):
        b[: working.sizes.rank] = solver.factors.residual[: working.sizes.rank]
    if listing:
        listing.closing(status, solver)
    return status


def _observer(solver: Solver, listing: Report | None) -> driver.Observer | None:
    return observers.joined(listing.factorized(solver) if listing else None, observers.introduce(solver))


def _classical(solver: Solver, x: Vector, b: Vector, parameters: Parameters, listing: Report | None) -> Exit:
    if not driver.factorize(solver, parameters.problem_type.form, b):
        return Exit.INDEFINITE
    return driver.solve(solver, _observer(solver, listing))


def _auto(solver: Solver, x: Vector, b: Vector, parameters: Parameters, listing: Report | None) -> Exit:
    program, start = program_of(solver, parameters.problem_type.form, b), _start(solver, x)
    status = _classical(solver, x, b, parameters, listing)
    point, settings = solver.point, _settings(parameters)
    reached = point.values[: len(x)]
    if status <= Exit.WEAK:
        if is_sound(program, reached, point.multipliers, solver.working.sizes.rank, settings):
            return status
    elif _was_asked_for(status, solver, parameters):
        return status
    from nag_e04.guarded.dense import door, rescue

    outcome = door.solve(program, start, settings)
    if not rescue.overrules(outcome, status, reached, program, start, settings):
        return status
    if listing:
        listing.rescued(status)
    rescue.adopt(solver, outcome, b)
    return outcome.exit


def _guarded(solver: Solver, x: Vector, b: Vector, parameters: Parameters, listing: Report | None) -> Exit:
    from nag_e04.guarded.dense import door, rescue

    program, settings = program_of(solver, parameters.problem_type.form, b), _settings(parameters)

    def begin(root: "Root") -> driver.Observer | None:
        root.install(solver)
        return _observer(solver, listing)

    outcome = door.solve(program, _start(solver, x), settings, begin)
    rescue.adopt(solver, outcome, b)
    return outcome.exit


_METHODS = {Strategy.CLASSICAL: _classical, Strategy.AUTO: _auto, Strategy.GUARDED: _guarded}


def _start(solver: Solver, x: Vector) -> Start:
    return Start(x, solver.working.states.copy() if solver.controls.warm else None)


@functools.lru_cache(maxsize=64)
def _settings(parameters: Parameters) -> Settings:
    settings = parameters.for_guarded()
    return settings._replace(feasibility=parameters.feasibility_tolerance, rounding=_SINGLE_PRECISION)


def _was_asked_for(status: Exit, solver: Solver, parameters: Parameters) -> bool:
    """Whether a limit that the user set has ended the run."""
    if status == Exit.UNBOUNDED:
        return "infinite_step" in parameters.chosen
    if status != Exit.ITERATION_LIMIT:
        return False
    phase = "feasibility_limit" if solver.progress.infeasibilities else "optimality_limit"
    return phase in parameters.chosen or solver.controls.total_limit == 0
