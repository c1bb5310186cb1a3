"""The guarded solve of a dense program: scale it, run the loop, ask the judge, and if need be try again."""

import math
from collections.abc import Callable

import numpy as np

from nag_e04.guarded.dense.program import Program
from nag_e04.guarded.dense.root import Root, convex_form, find_root
from nag_e04.guarded.dense.search import Outcome, Search
from nag_e04.guarded.dense.settings import Settings, Start, generous_limit
from nag_e04.guarded.verdict import (
    crossed_bounds,
)
from nag_e04.jit import Vector
from nag_e04.lssol.driver import Observer
from nag_e04.lssol.state import Exit, State

__all__ = ["Outcome", "Settings", "generous_limit", "solve"]


def solve(
    program: Program,
    start: Start | None = None,
    settings: Settings = Settings(),  # noqa: B008
    begin: Callable[[Root], Observer | None] | None = None,
) -> Outcome:
    """Solve a program whose data are finite.

    `begin` is shown the objective's factor, and may return an observer of the iterations' unscaled records.
    """
    n = program.rows.shape[1]
    start = start or Start(np.zeros(n))
    with np.errstate(all="ignore"):
        if (certificate := crossed_bounds(program.lower, program.upper)) is not None:
            return _unsolved(program, Exit.INFEASIBLE, start.x)._replace(certificate=certificate)
        posed, root = program, find_root(program, settings.rank_tolerance)
        if root is None:
            if (convex := convex_form(program, settings.rounding)) is None:
                return _unsolved(program, Exit.INDEFINITE, start.x)
            posed, root = convex, find_root(convex, settings.rank_tolerance)
            assert root is not None
        if settings.rank_tolerance and len(root.r) < n:
            posed = root.as_objective_of(posed)
        outcome = Search(posed, root, settings, begin(root) if begin else None).run(start)
        x = outcome.values[:n]
        objective, gradient, _ = program.evaluate(x)
        if posed is not program:  # a fixed variable's multiplier needs its own column of the Hessian
            fixed = np.flatnonzero(outcome.states[:n] == State.EQUAL)
            outcome.multipliers[fixed] += (gradient - posed.evaluate(x)[1])[fixed]
    status = outcome.exit
    if status in (Exit.OPTIMAL, Exit.WEAK) and not abs(objective) < math.inf:
        status = Exit.OVERFLOW
    return outcome._replace(exit=status, objective=objective)


def _unsolved(program: Program, status: Exit, x: Vector) -> Outcome:
    values, total = program.values(x), len(program.lower)
    states = np.where(values < program.lower, State.BELOW, np.where(values > program.upper, State.ABOVE, 0))
    return Outcome(status, values, np.zeros(total), states, program.evaluate(x)[0], 0, np.ones(len(x)))
