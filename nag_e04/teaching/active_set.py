"""The records of the dense active-set method, as steps of a trace."""

import math

import numpy as np

from nag_e04.guarded.dense.program import Program
from nag_e04.lssol.records import Iteration
from nag_e04.lssol.state import Form, Solver
from nag_e04.teaching.outline import Quadratic, outline, whole_q
from nag_e04.teaching.steps import Method, Outline, Step, Trace


def translate(event: object, trace: Trace | None) -> Outline | Step | None:
    """The outline of a `Solver` whose objective has just been factorized, or the step of a record."""
    if isinstance(event, Solver):
        n, bounds = len(event.working.order), (event.problem.lower, event.problem.upper)
        return outline(Method.ACTIVE_SET, n, *bounds, _landscape(event) if n == 2 else None)
    return _step(event) if isinstance(event, Iteration) else None


@np.errstate(all="ignore")
def outline_of(program: Program) -> Outline:
    """The outline of a program, whose Hessian may be indefinite."""
    n, landscape = program.rows.shape[1], None
    if n == 2:
        (constant, c, _), matrix = program.evaluate(np.zeros(n)), program.matrix
        hessian = matrix.copy() if program.form == Form.HESSIAN else matrix.T @ matrix
        landscape = Quadratic(constant, c, hessian, program.rows.copy())
    return outline(Method.ACTIVE_SET, n, program.lower, program.upper, landscape)


def _landscape(solver: Solver) -> Quadratic:
    """c'x + |b - R Q'x|^2 / 2, multiplied out."""
    problem, working, factors, _, _, progress = solver
    n, sizes = len(working.order), working.sizes
    q_free = np.eye(sizes.free) if sizes.unit_q else factors.q[: sizes.free, : sizes.free]
    factor = factors.r[: sizes.rank] @ whole_q(q_free, working.order).T
    b = factors.observations[: sizes.rank]
    c = (problem.linear if len(problem.linear) else np.zeros(n)) - b @ factor
    rows = problem.c[: len(problem.norms)].copy()
    return Quadratic(progress.constant + 0.5 * float(b @ b), c, factor.T @ factor, rows)


def _step(record: Iteration) -> Step:
    infeasible = record.infeasibilities > 0
    return Step(
        iteration=record.iteration,
        x=record.x,
        direction=record.direction,
        step=record.step,
        objective=math.nan if infeasible else record.objective,
        infeasibility=record.objective if infeasible else 0.0,
        reduced_gradient=record.norm_gz,
        row_values=record.row_values,
        states=record.states,
        multipliers=record.multipliers,
        details={
            "violated": record.infeasibilities,
            "moving": record.moving,
            "artificial": record.artificial,
            "released": record.released,
        },
        t=record.t,
        q=None if record.q is None else whole_q(record.q, record.order),
        r=record.r,
    )
