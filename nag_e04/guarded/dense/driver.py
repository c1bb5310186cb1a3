"""Running the guarded loop from Python."""

import math

from nag_e04.guarded.dense.iteration import iterate, start
from nag_e04.guarded.dense.state import make_guard
from nag_e04.jit import select
from nag_e04.lssol.driver import Observer, iteration_work, run
from nag_e04.lssol.state import Exit, Solver


def solve(solver: Solver, observer: Observer | None = None, deadline: float = math.inf) -> Exit:
    """`lssol.driver.solve`, with the safeguards."""
    guard = make_guard(solver)
    select(start, iteration_work(solver) * (1 + len(solver.working.order) // 4))(solver, guard)
    status = run(solver, lambda work, count: select(iterate, work)(solver, guard, count), observer, deadline)
    solver.problem.tolerances[:] = guard.tolerances
    return status
