"""Running the inertia-controlling method from Python, in the documented workspace."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector, select
from nag_e04.linalg.rotations import Sweep
from nag_e04.lssol import driver, records
from nag_e04.lssol.state import Controls, Factors, Point, Problem, Progress, Sizes, Solver, WorkingSet
from nag_e04.qpopt.iteration import iterate
from nag_e04.qpopt.phases import start
from nag_e04.qpopt.state import Exit, Hessian, Qp, Rules, Status

_NOTHING = np.empty(0)
NO_HESSIAN = Hessian(np.empty((0, 0), order="F"), False)


class Program(NamedTuple):
    """minimise linear'x + x'Hx / 2 subject to lower <= (x, a x) <= upper. An absent bound is infinite."""

    a: Matrix
    lower: Vector
    upper: Vector
    linear: Vector
    """Empty if there is no linear term."""
    hessian: Hessian | None


class Storage(NamedTuple):
    """The caller's arrays that the method works in."""

    work: Vector
    iwork: IntVector
    """2n elements."""
    states: IntVector
    multipliers: Vector


class Iteration(NamedTuple):
    """The state on completion of an iteration, or at the change of phase."""

    common: records.Iteration
    """What the method has in common with `lssol`. R is that of the reduced Hessian."""
    optimizing: bool
    multiplier: float
    """That of the constraint deleted."""
    mu: float


class Answer(NamedTuple):
    """How a solve ended. The arrays may be views of its storage."""

    exit: Exit
    objective: float
    """The sum of infeasibilities, if there are any."""
    iterations: int
    values: Vector
    """(x, a x)."""
    states: IntVector
    multipliers: Vector
    direction: Vector = _NOTHING
    """The last; a ray if the problem is unbounded."""
    feasibility_iterations: int = 0


def _side(n: int, nclin: int, quadratic: bool) -> int:
    """The order of the arrays for Q and T. A linear problem with few rows stays on vertices."""
    return 0 if nclin == 0 else n if quadratic else min(n, nclin + 1)


def workspace(n: int, nclin: int, quadratic: bool, vectors: int) -> tuple[int, int]:
    """The documented LIWORK and LWORK, which has room for this many vectors of length n."""
    squares = 2 * _side(n, nclin, quadratic) ** 2 if nclin else n * n if quadratic else 1
    return 2 * n + 3, squares + vectors * n + 5 * nclin


def allocate(program: Program) -> Storage:
    """Storage of its own for a caller that has none."""
    nclin, n = program.a.shape
    liwork, lwork = workspace(n, nclin, program.hessian is not None, 7)
    return Storage(
        np.empty(lwork), np.empty(liwork, np.int64), np.zeros(n + nclin, np.int64), np.zeros(n + nclin)
    )


def _assemble(program: Program, storage: Storage, controls: Controls, rules: Rules) -> Qp:
    """A solver over the caller's arrays. Its x is the start of `solver.point.values`."""
    (nclin, n), quadratic, used = program.a.shape, program.hessian is not None, 0

    def take(*shape: int) -> Matrix:
        nonlocal used
        first, used = used, used + math.prod(shape)
        return storage.work[first:used].reshape(shape).T

    side = _side(n, nclin, quadratic)
    q, t = take(side, side), take(n, n) if quadratic else take(side, side)
    tolerances, no_r = np.full(n + nclin, rules.feasibility_tolerance), np.empty((0, n), order="F")
    solver = Solver(
        Problem(program.a, program.lower, program.upper, program.linear, tolerances, take(nclin)),
        WorkingSet(storage.states, storage.iwork[:n], storage.iwork[n : 2 * n], Sizes()),
        Factors(q, t, no_r, take(n), _NOTHING, _NOTHING, _NOTHING, Sweep(take(n), take(n))),
        Point(take(n + nclin), take(n + nclin), storage.multipliers, _NOTHING, take(n), take(nclin)),
        controls._replace(simplex=not quadratic and nclin < n),
        Progress(),
    )
    r = t if quadratic else NO_HESSIAN.matrix
    return Qp(solver, program.hessian or NO_HESSIAN, r, take(n * quadratic), rules, Status())


def solve(
    program: Program,
    storage: Storage,
    x: Vector,
    controls: Controls,
    rules: Rules,
    observer: Callable[[Iteration], object] | None = None,
    deadline: float = math.inf,
) -> Answer:
    """Iterate from x. The exit is RUNNING if `time.monotonic()` passes the deadline first."""
    qp, n = _assemble(program, storage, controls, rules), len(x)
    point, progress = qp.solver.point, qp.solver.progress
    point.values[:n] = x
    select(start, driver.iteration_work(qp.solver) * (1 + n // 4))(qp)
    status = driver.run(
        qp.solver,
        lambda work, count: select(iterate, work)(qp, count),
        (lambda common: observer(_record(qp, common))) if observer else None,
        deadline,
    )
    vectors = point.values, storage.states, point.multipliers, point.rates[:n]
    return Answer(
        Exit(int(status)), progress.objective, progress.iteration, *vectors, progress.feasibility_iterations
    )


def _record(qp: Qp, common: records.Iteration) -> Iteration:
    order = common.moving if qp.status.optimizing and len(qp.spare) else 0
    r = np.triu(qp.r[:order, :order]) if common.r is not None else None
    common = common._replace(rank=order, r_diagonal=qp.r.diagonal()[:order].copy(), r=r)
    return Iteration(common, qp.status.optimizing, qp.status.multiplier, qp.status.mu)
