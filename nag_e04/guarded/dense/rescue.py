"""The guarded method beside a classical `Solver`: when it should take that one's place, and doing so."""

import numpy as np

from nag_e04.guarded.dense import driver
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.dense.search import Outcome
from nag_e04.guarded.dense.settings import Settings, Start
from nag_e04.guarded.dense.soundness import is_sound
from nag_e04.guarded.verdict import Finding, is_clearly_lower
from nag_e04.guarded.verdict.rows import product
from nag_e04.jit import Vector, entry, select
from nag_e04.lssol.driver import iteration_work
from nag_e04.lssol.evaluate import compute_residual
from nag_e04.lssol.phases import first_working_set
from nag_e04.lssol.state import Exit, Form, Solver, State

__all__ = ["adopt", "is_sound", "overrules", "report"]


def overrules(
    outcome: Outcome, status: Exit, x: Vector, program: Program, start: Start, settings: Settings
) -> bool:
    """Whether a guarded outcome should replace a classical ending at x, which was a failure or doubtful."""
    failed = (
        status > Exit.WEAK or program.judge(x, NOTHING, outcome.units, settings.accuracy) != Finding.SOUND
    )
    if outcome.exit not in (Exit.OPTIMAL, Exit.WEAK):
        proven = outcome.certificate is not None and outcome.exit != status
        return proven and (failed or outcome.exit == Exit.UNBOUNDED)
    if failed:
        return True
    with np.errstate(all="ignore"):
        better = outcome.values[: len(x)]
        step = x - better
        step[abs(step) <= 1e-9 * _reach(start, outcome) * outcome.units] = 0.0
        # The rise of a quadratic along a step is its mean slope, which no constant term can swamp.
        (old, there, terms), (new, here, more) = program.evaluate(better + step), program.evaluate(better)
        if 0.5 * ((here + there) * step).sum() > 1e-6 * ((terms + more) * abs(step)).sum():
            return True
        return is_clearly_lower(new, old, _terms(program, better + step) + _terms(program, better))


def _terms(program: Program, x: Vector) -> float:
    """A size beside which the judge's NOISE is far more than the rounding error of the objective."""
    model, terms = product(program.matrix, x, abs(x)) if program.form != Form.ABSENT else (0 * x, 0 * x)
    if program.form == Form.MATRIX:
        terms = abs(model - program.observations) * (terms + abs(program.observations))
    else:
        terms = terms * abs(x)
    return 1e-3 * float(terms.sum() + abs(program.linear * x[: len(program.linear)]).sum())


def _reach(start: Start, outcome: Outcome) -> float:
    """The size, in the outcome's units, of the points that rounding errors may stem from."""
    points = np.maximum(abs(start.x), abs(outcome.values[: len(start.x)]))
    return min(max(float((points / outcome.units).max()), 1e-3), 1e3)


@np.errstate(all="ignore")
def report(solver: Solver, outcome: Outcome) -> None:
    """Give the solver the outcome's point, states, multipliers and counts, as a listing reads them."""
    problem, working, _, point, _, progress = solver
    point.values[:], point.multipliers[:] = outcome.values, outcome.multipliers
    working.states[:] = outcome.states
    violated = outcome.states < State.FREE
    excess = np.maximum(problem.lower - outcome.values, outcome.values - problem.upper)[violated]
    progress.iteration, progress.infeasibilities = outcome.iterations, len(excess)
    progress.objective = float(excess.sum()) if len(excess) else outcome.objective


def adopt(solver: Solver, outcome: Outcome, b: Vector) -> None:
    """Leave the solver, and b, as if it had reached the outcome itself: with its factors and residual.

    An infeasible problem goes on to the least sum of infeasibilities in the user's units, if that is wanted.
    """
    if outcome.root is not None:
        outcome.root.install(solver)
        b[:] = outcome.root.b[: len(b)]
        warm = solver._replace(controls=solver.controls._replace(warm=True))
        if outcome.exit == Exit.INFEASIBLE and solver.controls.least_infeasibility:
            report(solver, outcome)
            if (
                driver.solve(warm._replace(controls=warm.controls._replace(feasible_point=True)))
                == outcome.exit
            ):
                return
        report(solver, outcome)
        select(_factorize_at, iteration_work(solver) * len(outcome.units) // 4)(warm, outcome.values)
    report(solver, outcome)


@entry
def _factorize_at(solver: Solver, values: Vector) -> None:
    problem, working, factors, point, _, progress = solver
    first_working_set(solver)
    for j in range(len(values)):
        point.values[j] = values[j]
    compute_residual(problem, working, factors, point, progress)
