"""Attempts at a dense program, in one set of units after another, until the judge confirms a verdict."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.dense.attempt import Attempt, End
from nag_e04.guarded.dense.program import NOTHING, Program
from nag_e04.guarded.dense.root import Root
from nag_e04.guarded.dense.settings import Settings, Start, generous_limit
from nag_e04.guarded.scaling import Scales
from nag_e04.guarded.verdict import (
    Accuracy,
    Finding,
    proof_of_infeasibility,
    proof_of_unboundedness,
)
from nag_e04.guarded.verdict.rows import product
from nag_e04.jit import IntVector, Vector
from nag_e04.lssol.driver import Observer
from nag_e04.lssol.records import Iteration
from nag_e04.lssol.state import Controls, Exit, Form, State

_TOLERANCE, _FINE_TOLERANCE = 1e-10, 1e-13
"""Of feasibility in the scaled problem: at first, and in a retry."""
_MOST_REFINEMENTS = 2
_NOISE, _FAR = 1e-13, 1e8
_STOPPED = (Exit.ITERATION_LIMIT, Exit.RUNNING)


class Outcome(NamedTuple):
    """A verdict that the judge has confirmed; or a limit (RUNNING: of time); or CYCLING, for a failure."""

    exit: Exit
    values: Vector
    """(x, rows x)."""
    multipliers: Vector
    states: IntVector
    objective: float
    iterations: int
    units: Vector
    certificate: Vector | None = None
    root: Root | None = None


class Search:
    """The attempts at one program."""

    def __init__(self, program: Program, root: Root, settings: Settings, observer: Observer | None) -> None:
        self.program, self.root, self.settings, self.observer = program, root, settings, observer
        self.scales, self.accuracy = program.scales(), settings.accuracy
        limit = generous_limit(len(program.lower))
        self.controls = settings.controls or Controls(limit, limit, math.inf, 0.0, 0.01)
        self.shown = -1
        """The last iteration that the observer has seen."""

    def run(self, start: Start) -> Outcome:
        """The first verdict that the judge confirms."""
        counts = start[2:]
        for scales in self._choices_of_scales():
            posed, tolerance, begin = self.program, _TOLERANCE, Start(start.x, start.states, *counts)
            for _ in range(_MOST_REFINEMENTS + 1):
                end = self.attempt(posed, scales, tolerance, begin)
                counts, cleaned = (
                    (end.iterations, end.feasibility_iterations),
                    self._cleaned(end, begin, scales),
                )
                if outcome := self._verdict(end, start.x) or self._verdict(cleaned, start.x):
                    return outcome
                if not np.isfinite(end.x).all():
                    break
                # Go on from this point, in its own units, and excuse what rounded data may have caused.
                x = cleaned.x
                scales = self._levelled(np.where(x != 0.0, abs(x), scales.columns), x)
                if end.exit == Exit.INFEASIBLE:
                    posed = self._relaxed(x)
                tolerance, begin = _FINE_TOLERANCE, Start(x, end.states, *counts)
        return self._outcome(Exit.OVERFLOW if end.exit == Exit.OVERFLOW else Exit.CYCLING, end)

    def _choices_of_scales(self) -> Iterator[Scales]:
        """The user's, the data's, those that suit the quadratic term alone, and none."""
        (m, n), root = self.program.rows.shape, self.root
        if self.settings.x_scale is not None:
            yield self._levelled(self.settings.x_scale, np.zeros(n))
        yield self.scales
        if len(root.r):
            lengths = abs(root.r).max(axis=0)[np.argsort(root.order)] * math.sqrt(self.scales.objective)
            yield self._levelled(np.where(lengths > 0, 1.0 / lengths, self.scales.columns), np.zeros(n))
        yield Scales(np.ones(n), np.ones(m), 1.0)

    def _levelled(self, units: Vector, x: Vector) -> Scales:
        """Scales for these units of x, in which each row, and the gradient at x, is at most about 1."""
        columns = _power_of_two(units)
        rows = abs(self.program.rows * columns).max(axis=1, initial=0.0)
        slope = (self.program.evaluate(x)[2] * columns).max()
        curvature = np.square(self.root.r * columns[self.root.order]).max(initial=0.0)
        return Scales(columns, 1.0 / _power_of_two(rows), 1.0 / float(_power_of_two(max(slope, curvature))))

    def _relaxed(self, x: Vector) -> Program:
        """The program with its rows widened by most of what the judge allows near x."""
        program, accuracy = self.program, self.accuracy
        terms = product(program.rows, x, abs(x))[1]
        return self._widened(0.9 * accuracy.linear_slack + 0.7 * accuracy.feasibility * terms)

    def _widened(self, by: Vector | float) -> Program:
        lower, upper, n = self.program.lower.copy(), self.program.upper.copy(), self.program.rows.shape[1]
        lower[n:] -= by
        upper[n:] += by
        return self.program._replace(lower=lower, upper=upper)

    def _cleaned(self, end: End, start: Start, scales: Scales) -> End:
        """The end, with zeros for the elements of x and the multipliers that are only rounding error."""
        columns = scales.columns
        x, y = abs(end.x) / columns, abs(end.multipliers) * np.concatenate((columns, 1.0 / scales.rows))
        reach = max(x.max(), (abs(start.x) / columns).max())
        pull = y.max() + np.square(self.root.r * columns[self.root.order]).sum(axis=0).max() * reach
        return end._replace(
            x=np.where(x > _NOISE * reach, end.x, 0.0),
            multipliers=np.where(y > _NOISE * pull, end.multipliers, 0.0),
        )

    def attempt(self, program: Program, scales: Scales, tolerance: float, start: Start) -> End:
        """One run in these units, with this tolerance of feasibility in them."""
        tolerances = tolerance * np.concatenate((scales.columns, 1.0 / scales.rows))
        if self.settings.feasibility:
            tolerances = tolerances.clip(max=0.05 * self.settings.feasibility)
        attempt = Attempt(program, self.root, scales, tolerances, self.controls)
        return attempt.run(start, self.observer and self.show, self.settings.deadline)

    def show(self, record: Iteration) -> None:
        """Pass a record on, unless it only repeats the end of the attempt before."""
        if self.observer and record.iteration > self.shown:
            self.shown = record.iteration
            self.observer(record._replace(lower=self.program.lower, upper=self.program.upper))

    def _verdict(self, end: End, origin: Vector) -> Outcome | None:
        """The outcome, if the judge confirms the claim or a limit has been reached."""
        program, units, n = self.program, self.scales.columns, len(origin)
        if end.exit in _STOPPED:
            return self._outcome(end.exit, end)
        if end.exit == Exit.INFEASIBLE:
            certificate = self._proof_of_infeasibility(end.multipliers[n:])
            return None if certificate is None else self._outcome(end.exit, end, certificate)
        if end.exit > Exit.UNBOUNDED:
            return None
        end = end._replace(x=end.x.clip(program.lower[:n], program.upper[:n]))
        if end.exit == Exit.UNBOUNDED:
            if program.judge(end.x, NOTHING, units, self.accuracy) != Finding.SOUND:
                return None
            ray = self._proof_of_unboundedness(end)
            return None if ray is None else self._outcome(end.exit, end, ray)
        if program.judge(end.x, end.multipliers, units, self.accuracy) != Finding.SOUND:
            return None
        # So far out, the rounding error of H x can hide the slope of a ray that x has followed.
        if len(self.root.r) < n and (abs(end.x) / units).max() > _FAR:
            if (ray := self._proof_of_unboundedness(end._replace(x=origin, direction=end.x))) is not None:
                return self._outcome(Exit.UNBOUNDED, end, ray)
        too_far = not np.sqrt(np.square(end.x - origin).sum()) < self.controls.infinite_step
        return self._outcome(
            Exit.UNBOUNDED if too_far and self.controls.infinite_step < math.inf else end.exit, end
        )

    def _proof_of_infeasibility(self, weights: Vector) -> Vector | None:
        """A conflict that is plain in any units, or else one that the absolute tolerance cannot excuse."""
        claims = [] if self.settings.lenient else [(self.program, Accuracy().feasibility)]
        if self.settings.feasibility:
            claims.append((self._widened(0.8 * self.settings.feasibility), self.accuracy.feasibility))
        for (rows, lower, upper, *_), tolerance in claims:
            proof = proof_of_infeasibility(rows, lower, upper, weights, self.scales.columns, tolerance)
            if proof is not None:
                return proof
        return None

    def _proof_of_unboundedness(self, end: End) -> Vector | None:
        program = self.program
        if not len(program.linear):
            return None
        hessian, linear = program.matrix if program.form == Form.HESSIAN else None, program.linear
        if program.form == Form.MATRIX:
            hessian = np.einsum("ki,kj->ij", program.matrix, program.matrix)
            linear = program.evaluate(np.zeros(len(linear)))[1]
        return proof_of_unboundedness(
            *program[:3], hessian, linear, end.x, end.direction, self.scales.columns
        )

    def _outcome(self, status: Exit, end: End, certificate: Vector | None = None) -> Outcome:
        program = self.program
        states = np.where((end.states > 0) & (program.lower == program.upper), State.EQUAL, end.states)
        multipliers = np.where((states > 0) & (states != State.TEMPORARY), end.multipliers, 0.0)
        values = program.values(end.x)
        return Outcome(
            status,
            values,
            multipliers,
            states,
            0.0,
            end.iterations,
            self.scales.columns,
            certificate,
            self.root,
        )


def _power_of_two(sizes: Vector) -> Vector:
    """The powers of two just above the sizes; 1 for a size of 0."""
    return np.asarray(np.ldexp(1.0, np.frexp(sizes)[1].clip(-300, 300)))
