"""A local minimum of a dense quadratic program of any curvature.

The inertia-controlling method runs under the guarded dense method's scaling, judge and retries. At a dead
point, which may be a saddle, the linear term is tilted a little so that no multiplier is zero. The tilted
problem is solved in a box around the point, and the method goes on from there if that is lower. If no tilt
helps, the faces of the cone of level directions are searched for negative curvature.
"""

import math
from collections.abc import Callable

import numpy as np

from nag_e04.guarded.cone import negative_curvature
from nag_e04.guarded.dense import door
from nag_e04.guarded.dense.attempt import End, Start
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.dense.root import Root
from nag_e04.guarded.dense.search import Search
from nag_e04.guarded.scaling import Scales
from nag_e04.guarded.verdict.rows import product
from nag_e04.jit import IntVector, Vector
from nag_e04.lssol.driver import Observer
from nag_e04.lssol.state import Controls, Exit, State
from nag_e04.machine import EPS
from nag_e04.qpopt import driver
from nag_e04.qpopt import state as qpopt
from nag_e04.qpopt.driver import Answer, Iteration
from nag_e04.qpopt.state import Hessian, Rules

_OPTIMALITY = 1e-11
_TILT, _CLEAR_FALL = 1e-6, 1e-9
"""Beside the change of the gradient across the box, and that of the objective."""
_PROBES = 3
_STOPPED = (qpopt.Exit.ITERATION_LIMIT, qpopt.Exit.RUNNING)
_GOLDEN = 0.6180339887498949


def solve(
    program: Program,
    start: Start | None = None,
    settings: door.Settings = door.Settings(),  # noqa: B008
    begin: Callable[[Root], Observer | None] | None = None,
) -> door.Outcome:
    """`door.solve`, which also takes a Hessian that is not semidefinite."""
    outcome = door.solve(program, start, settings._replace(rounding=1e3 * EPS), begin)
    if outcome.exit != Exit.INDEFINITE:
        return outcome
    n = len(program.matrix)
    root = Root(np.empty((0, n)), np.arange(n), NOTHING)
    with np.errstate(all="ignore"):
        outcome = _LocalSearch(program, root, settings, begin(root) if begin else None).run(
            start or Start(np.zeros(n))
        )
        return outcome._replace(objective=program.evaluate(outcome.values[:n])[0], root=None)


class _LocalSearch(Search):
    def attempt(self, program: Program, scales: Scales, tolerance: float, start: Start) -> End:
        """One descent in these units."""
        if self.settings.feasibility:
            largest = max(scales.columns.max(), 1.0 / scales.rows.min(initial=math.inf))
            tolerance = max(min(tolerance, 0.05 * self.settings.feasibility / largest), 10 * EPS)
        descent = _Descent(program, scales, tolerance, self.controls, self.settings.deadline)
        return descent.run(start, self.observer and self.show)


class _Descent:
    """Runs of the classical method on one scaled copy of a program."""

    def __init__(
        self, program: Program, scales: Scales, tolerance: float, controls: Controls, deadline: float
    ) -> None:
        self.program, self.controls, self.deadline = program, controls, deadline
        self.units, self.weight = units, weight = scales.columns, scales.objective
        self.factors = np.concatenate((1.0 / units, scales.rows))
        self.h = np.asfortranarray(program.matrix * units * (weight * units[:, None]))
        self.scaled = driver.Program(
            np.asfortranarray(program.rows * units * scales.rows[:, None]),
            program.lower * self.factors,
            program.upper * self.factors,
            program.linear * units * weight if len(program.linear) else np.zeros(len(units)),
            Hessian(self.h, False),
        )
        self.rules = Rules(tolerance, _OPTIMALITY, 50, 50, len(units))
        self.iterations = self.feasibility_iterations = 0
        self.stopped: qpopt.Exit | None = None
        """The limit that has cut a probe short."""

    def run(self, start: Start, observer: Observer | None) -> End:
        """Descend until no probe finds a way down. What goes in and comes out is in the user's units."""
        n, (self.iterations, self.feasibility_iterations) = len(start.x), start[2:]
        answer = self._solve(self.scaled, start.x / self.units, start.states, observer)
        while answer.exit == qpopt.Exit.WEAK and (lower := self._probe(answer)) is not None:
            answer = self._solve(self.scaled, lower, np.zeros_like(answer.states), observer)
        weights = answer.multipliers + (answer.states == State.BELOW) - (answer.states == State.ABOVE)
        point = answer.values[:n] * self.units, answer.states, weights * self.factors / self.weight
        counts = self.iterations, self.feasibility_iterations
        return End(Exit(self.stopped or answer.exit), *point, answer.direction * self.units, *counts)

    def _solve(
        self, program: driver.Program, x: Vector, states: IntVector | None, observer: Observer | None = None
    ) -> Answer:
        """One run, within what is left of the limits."""
        given, storage = self.controls, driver.allocate(program)
        storage.states[:] = 0 if states is None else states
        controls = given._replace(
            feasibility_limit=given.feasibility_limit - self.feasibility_iterations,
            optimality_limit=given.optimality_limit - self.iterations + self.feasibility_iterations,
            total_limit=given.total_limit - self.iterations,
            infinite_step=1e100,
            rank_tolerance=100 * EPS,
            warm=states is not None,
            least_infeasibility=False,
        )
        watch = (lambda record: self._show(record, observer)) if observer else None
        answer = driver.solve(program, storage, x, controls, self.rules, watch, self.deadline)
        self.iterations += answer.iterations
        self.feasibility_iterations += answer.feasibility_iterations
        return answer

    def _probe(self, answer: Answer) -> Vector | None:
        """A clearly lower point near a dead point, if one of a few tilts or else a ray leads to one.

        Each tilt pushes x off every inequality in the working set, and some way along the null space.
        """
        scaled, n = self.scaled, len(self.units)
        x, radius = answer.values[:n], max(1.0, float(abs(answer.values[:n]).max()))
        gradient, bend = scaled.linear + product(self.h, x, x)[0], float(abs(self.h).max()) * radius
        lower, upper = scaled.lower.copy(), scaled.upper.copy()
        lower[:n], upper[:n] = np.maximum(lower[:n], x - radius), np.minimum(upper[:n], x + radius)

        def is_lower(step: Vector) -> bool:
            fall = -float(((gradient + 0.5 * product(self.h, step, step)[0]) * step).sum())
            return fall > _CLEAR_FALL * (radius * bend + float(abs(gradient * step).sum()))

        inward = (answer.states == State.LOWER) * 1.0 - (answer.states == State.UPPER)
        for probe in range(_PROBES):
            shares = (np.arange(1.0, len(lower) + 1) + probe * len(lower)) ** 2 * _GOLDEN % 1.0
            push = inward * (0.2 + shares)
            tilt = push[:n] + product(scaled.a, push[n:], push[n:], transpose=True)[0]
            tilt += (-1) ** probe * 0.2 * (shares[:n] - 0.5)
            tilted = scaled._replace(lower=lower, upper=upper, linear=scaled.linear - _TILT * bend * tilt)
            found = self._solve(tilted, x, answer.states)
            if found.states.min() >= State.FREE and is_lower(found.values[:n] - x):
                return found.values[:n]
            if found.exit in _STOPPED:
                self.stopped = found.exit
                return None
        step = self._curved_step(answer, lower, upper, _CLEAR_FALL * bend)
        return x + step if step is not None and is_lower(step) else None

    def _curved_step(self, answer: Answer, lower: Vector, upper: Vector, slope: float) -> Vector | None:
        """The longest step within these bounds along a level direction that curves down, if one is found.

        It stays on each constraint whose multiplier exceeds `slope`.
        """
        normals = np.vstack((np.eye(len(self.units)), self.scaled.a))
        below, above = answer.values - lower, upper - answer.values
        on_lower, on_upper = (gap <= 10.0 * self.rules.feasibility_tolerance for gap in (below, above))
        held = (on_lower & on_upper) | (abs(answer.multipliers) > slope)
        sides = (on_lower * 1.0 - on_upper) * ~held
        ray = negative_curvature(self.h, normals[held], (normals * sides[:, None])[sides != 0.0])
        if ray is None:
            return None
        rates = product(normals, ray, ray)[0]
        room = np.where(rates > 0.0, above, below)
        blocks = ~held & (sides * rates >= 0.0) & (rates != 0.0)
        return ray * float((room[blocks] / abs(rates[blocks])).min()) if blocks.any() else None

    def _show(self, record: Iteration, observer: Observer) -> None:
        common, program, n = record.common, self.program, len(self.units)
        if common.infeasibilities == 0 and not record.optimizing:
            return
        values = np.concatenate((common.x, common.row_values)) / self.factors
        weight, objective = self.weight, common.objective / self.weight + program.constant
        if common.infeasibilities:
            weight, objective = 1.0, float(abs(values - values.clip(program.lower, program.upper)).sum())
        observer(
            common._replace(
                iteration=self.iterations + common.iteration,
                objective=objective,
                norm_gz=common.norm_gz / weight,
                norm_gf=common.norm_gf / weight,
                x=values[:n],
                direction=common.direction * self.units,
                row_values=values[n:],
                multipliers=common.multipliers * self.factors / weight,
                t=None,
                q=None,
                r=None,
            )
        )
