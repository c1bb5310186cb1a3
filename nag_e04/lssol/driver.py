"""Running the dense active-set method from Python: `factorize`, then `solve`."""

import math
import time
from collections.abc import Callable

from nag_e04.jit import Vector, select
from nag_e04.lssol.iteration import iterate
from nag_e04.lssol.objective import untransform_factor
from nag_e04.lssol.phases import prepare_objective, start
from nag_e04.lssol.records import Iteration, record
from nag_e04.lssol.state import Exit, Form, Solver

Observer = Callable[[Iteration], object]

_WORK_BETWEEN_RETURNS = 2e8  # a fraction of a second, so that Ctrl-C is seen
_WORK_BETWEEN_CLOCKS = 1e6


def iteration_work(solver: Solver) -> int:
    """About how many inner-loop steps an iteration takes."""
    n, constraints = len(solver.working.order), len(solver.working.states)
    return 3 * n * constraints + 20 * constraints


def factorization_work(solver: Solver) -> int:
    """Likewise for the factorization of the objective."""
    m, n = solver.factors.r.shape
    return int(n * (m * min(m, n) + n * (m > 0)))


def factorize(solver: Solver, form: Form, b: Vector) -> bool:
    """Factorize the objective's matrix, in `factors.r`. False if it is an indefinite Hessian."""
    return select(prepare_objective, factorization_work(solver))(solver, form, b) != Exit.INDEFINITE


def solve(solver: Solver, observer: Observer | None = None, deadline: float = math.inf) -> Exit:
    """Iterate from the x in `point.values`, handing `observer` the record of every iteration.

    Returns RUNNING if `time.monotonic()` passes the `deadline` first.
    """
    select(start, iteration_work(solver) * (1 + len(solver.working.order) // 4))(solver)
    return run(solver, lambda work, count: select(iterate, work)(solver, count), observer, deadline)


def run(
    solver: Solver, advance: Callable[[int, int], int], observer: Observer | None, deadline: float
) -> Exit:
    """Call `advance(work, count)`, which does up to `count` iterations, until the method ends."""
    n, each = len(solver.working.order), iteration_work(solver)
    between = _WORK_BETWEEN_RETURNS if deadline == math.inf else _WORK_BETWEEN_CLOCKS
    count = 1 if observer else max(1, int(between / each))
    status = advance(each, 0) if observer or deadline < math.inf else Exit.RUNNING  # the first multipliers
    while status == Exit.RUNNING:
        if observer:
            observer(record(solver))
        if time.monotonic() >= deadline:
            break
        status = advance(each * min(count, 2 * n), count)
    return Exit(status)


def restore_hessian(solver: Solver) -> None:
    """Turn R into the factor of the Hessian itself. The solver cannot go on afterwards."""
    select(untransform_factor, len(solver.working.order) ** 3)(solver.working, solver.factors)
