"""One run of the guarded loop on a scaled copy of a program. What goes in and comes out is unscaled."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.dense import driver
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.dense.root import Root
from nag_e04.guarded.dense.settings import Start
from nag_e04.guarded.scaling import Scales
from nag_e04.jit import IntVector, Vector
from nag_e04.lssol.driver import Observer
from nag_e04.lssol.records import Iteration
from nag_e04.lssol.state import Controls, Exit, Form, State
from nag_e04.lssol.workspace import Shape, allocate, assemble
from nag_e04.machine import EPS, ROOT_EPS

__all__ = ["Attempt", "End", "Start"]


class End(NamedTuple):
    """What the loop claims."""

    exit: Exit
    x: Vector
    states: IntVector
    multipliers: Vector
    direction: Vector
    iterations: int
    feasibility_iterations: int


class Attempt:
    """A scaled solver."""

    def __init__(
        self, program: Program, root: Root, scales: Scales, tolerances: Vector, controls: Controls
    ) -> None:
        """`tolerances` are in the user's units. The `controls` give the limits and the crash tolerance."""
        (m, n), self.program = program.rows.shape, program
        self.columns, self.rows = scales.columns, scales.rows
        self.half = math.ldexp(1.0, math.frexp(scales.objective)[1] // 2)
        self.weight = self.half * self.half
        """The objective's scale."""
        self.factors = np.concatenate((1.0 / self.columns, self.rows))
        """Of each constraint."""
        r = root.r * (self.half * self.columns[root.order])
        shape = Shape(n, m, len(r) > 0, len(program.linear) > 0)
        controls = controls._replace(
            infinite_step=math.inf,
            rank_tolerance=_singularity_tolerance(program, r),
            simplex=shape.simplex,
            feasible_point=program.form == Form.ABSENT and not shape.linear,
            least_infeasibility=False,
        )
        self.solver = assemble(
            shape,
            allocate(shape, np.empty(r.shape, order="F")),
            np.asfortranarray(program.rows * self.columns * self.rows[:, None]),
            program.lower * self.factors,
            program.upper * self.factors,
            tolerances * self.factors,
            program.linear * self.columns * self.weight if shape.linear else NOTHING,
            controls,
        )
        Root(r, root.order, root.b * self.half).install(self.solver)

    def run(self, start: Start, observer: Observer | None, deadline: float) -> End:
        """Solve."""
        solver = self.solver._replace(controls=self.solver.controls._replace(warm=start.states is not None))
        (_, working, _, point, _, progress), n = solver, len(start.x)
        point.values[:n] = start.x / self.columns
        if start.states is not None:
            working.states[:] = start.states
        progress.iteration, progress.feasibility_iterations = start.iterations, start.feasibility_iterations
        status = driver.solve(
            solver, observer and (lambda record: observer(self._unscaled(record))), deadline
        )
        weights = point.multipliers
        if status == Exit.INFEASIBLE:  # with the violated constraints', they make the gradients cancel
            weights = weights + (working.states == State.BELOW) - (working.states == State.ABOVE)
        return End(
            status,
            point.values[:n] * self.columns,
            working.states,
            weights * self.factors / self.weight,
            point.rates[:n] * self.columns,
            progress.iteration,
            progress.feasibility_iterations,
        )

    def _unscaled(self, record: Iteration) -> Iteration:
        """The record in the user's units. Large problems keep the norms and diagonals of the scaled one."""
        program, n = self.program, len(self.columns)
        weight = 1.0 if record.infeasibilities else self.weight
        values = np.concatenate((record.x, record.row_values)) / self.factors
        objective = record.objective / weight + program.constant
        if record.infeasibilities:
            objective = float(
                abs(values - values.clip(program.lower, program.upper))[record.states < 0].sum()
            )
        record = record._replace(
            objective=objective,
            norm_gz=record.norm_gz / weight,
            norm_gf=record.norm_gf / weight,
            x=values[:n],
            direction=record.direction * self.columns,
            row_values=values[n:],
            multipliers=record.multipliers * self.factors / weight,
            lower=program.lower,
            upper=program.upper,
        )
        if record.q is None or record.t is None or record.r is None:
            return record
        # With D Q = Q' U for a triangular U, the columns of Q' span the same subspaces in the user's units.
        free, units = len(record.q), self.columns[record.order]
        q, u = np.linalg.qr(units[:free, None] * record.q)
        change = np.diag(1.0 / units)
        if not (np.isfinite(u).all() and u.diagonal().all()):  # the units are too far apart
            return record._replace(t=None, q=None, r=None)
        change[:free, :free] = np.linalg.inv(u)
        held = self.solver.working.rows[: record.rows]
        t = record.t @ change[free - record.rows : free, free - record.rows : free] / self.rows[held, None]
        r, gradient = record.r @ change / self.half, self.solver.factors.gradient @ change / weight
        return record._replace(
            norm_gz=float(np.linalg.norm(gradient[: record.moving])),
            norm_gf=float(np.linalg.norm(gradient[:free])),
            t_diagonal=np.fliplr(t).diagonal().copy(),
            r_diagonal=r.diagonal().copy(),
            t=t,
            q=q,
            r=r,
        )


def _singularity_tolerance(program: Program, r: Vector) -> float:
    """Beside the size of R, a zero diagonal of R1. A diagonal of R itself must never look like one."""
    if len(r) == 0 or (program.form == Form.MATRIX and not len(program.linear)):
        return 100 * EPS
    return min(10 * ROOT_EPS, max(0.1 * float(abs(r.diagonal()).min() / abs(r).max()), 100 * EPS))
