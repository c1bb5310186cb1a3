"""Running the dense active-set method from Python: `factorize`, then `solve`."""

from collections.abc import Callable

from nag_e04.jit import Vector, select
from nag_e04.lssol.iteration import iterate
from nag_e04.lssol.objective import untransform_factor
from nag_e04.lssol.phases import prepare_objective, start
from nag_e04.lssol.records import Iteration, record
from nag_e04.lssol.state import Exit, Form, Solver, State

Observer = Callable[[Iteration], object]

_WORK_BETWEEN_RETURNS = 2e8  # a fraction of a second, so that Ctrl-C is seen


def _iteration_work(solver: Solver) -> int:
    n, constraints = len(solver.working.order), len(solver.working.states)
    return 3 * n * constraints + 20 * constraints


def factorize(solver: Solver, form: Form, b: Vector) -> bool:
    """Factorize the objective's matrix, in `factors.r`. False if it is an indefinite Hessian."""
    m, n = solver.factors.r.shape
    return select(prepare_objective, n * (m * min(m, n) + n * (m > 0)))(solver, form, b) != Exit.INDEFINITE


def solve(solver: Solver, observer: Observer | None = None) -> Exit:
    """Iterate from the x in `point.values`, handing `observer` the record of every iteration."""
    n, each = len(solver.working.order), _iteration_work(solver)
    select(start, each * (1 + n // 4))(solver)
    if observer:
        select(iterate, each)(solver, 0)  # the multipliers, for the first record
    count = 1 if observer else max(1, int(_WORK_BETWEEN_RETURNS / each))
    status = int(Exit.RUNNING)
    while status == Exit.RUNNING:
        if observer:
            observer(record(solver))
        status = select(iterate, each * min(count, 2 * n))(solver, count)
    if solver.controls.simplex and status <= Exit.WEAK:
        solver.point.multipliers[solver.working.states == State.TEMPORARY] = 0.0
    return Exit(status)


def restore_hessian(solver: Solver) -> None:
    """Turn R into the factor of the Hessian itself. The solver cannot go on afterwards."""
    select(untransform_factor, len(solver.working.order) ** 3)(solver.working, solver.factors)
