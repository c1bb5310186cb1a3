"""The Python side of the iterations: their arrays, the limits, and records for an observer."""

import time

import numpy as np

from nag_e04.guarded.interior.iteration import Halt, iterate
from nag_e04.guarded.interior.kkt import Model, System
from nag_e04.guarded.interior.state import Iterate, Progress, Sides
from nag_e04.guarded.program import Controls, Point, Program
from nag_e04.jit import IntVector, Vector, select
from nag_e04.sqopt import Iteration, Snapshot, Watch


class Run:
    """One sequence of iterates."""

    def __init__(self, program: Program, model: Model, system: System, kind: IntVector, sides: int) -> None:
        self._program, self._model, self._system = program, model, system
        self._sides = Sides(np.empty(sides, np.int64), *np.zeros((11, sides)))
        self.at = Iterate(kind, np.empty(len(kind), np.int64), *np.zeros((5, len(kind))))
        self.progress = Progress()

    def advance(self, tolerance: float, controls: Controls, work: float, stride: int) -> int:
        """Go on, `stride` iterations at a time, until they halt by themselves or are PAUSED at a limit."""
        progress, at, (_, _, limit, deadline, watch) = self.progress, self.at, controls
        while True:
            opening, late, count = progress.rho == 0.0, time.monotonic() >= deadline, progress.iterations
            most = 0 if late or (watch and opening) else min(1 if watch else stride, limit - count)
            before = at.value.copy() if watch and not opening else None
            halt = select(iterate, work)(
                self._model, self._system, at, self._sides, progress, tolerance, most
            )
            if watch and (opening or progress.iterations > count):
                self._report(watch, before)
            if halt != Halt.PAUSED or late or progress.iterations >= limit:
                return halt

    def point(self) -> Point:
        """The iterate, moved within the bounds of its variables."""
        (matrix, cost, lower, upper, hessian), n = self._program, len(self._program.cost)
        u = np.nan_to_num(self.at.u, posinf=0.0, neginf=0.0)
        x, y = u[:n].clip(lower[:n], upper[:n]), -u[n:]
        reduced = (cost if hessian is None else cost + hessian.times(x)) - matrix.transpose_times(y)
        return Point(np.r_[x, matrix.times(x)], np.r_[reduced, y], self.at.states.copy())

    def _report(self, watch: Watch, before: Vector | None) -> None:
        progress, values, snapshot = self.progress, self.at.value, None
        itn, step = progress.iterations, 0.0 if before is None else progress.step
        if watch.every and itn % watch.every:
            return
        beyond = np.maximum(self._program.lower - values, values - self._program.upper)
        beyond = beyond[beyond > 1e-7 * progress.primal_size]
        if watch.snapshots:
            direction = (values - before) / step if step and before is not None else np.zeros(len(values))
            _, multipliers, states = self.point()
            snapshot = Snapshot(values.copy(), states, direction, multipliers)
        watch.observer(
            Iteration(
                itn=itn, phase=2, opening=before is None, step=step, ninf=len(beyond),
                sinf=float(beyond.sum()), objective=progress.objective, norm_rg=progress.dual_residual,
                segment=1, reduced_cost=0.0, entering=-1, leaving_superbasic=-1, leaving_basic=-1, pivot=0.0,
                len_l=len(self._system.factors.values), len_u=0, compressions=0, superbasics=0, cond_hz=0.0,
                snapshot=snapshot,
            )
        )  # fmt: skip
