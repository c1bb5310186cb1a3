"""Calling the problem's functions at the trial point, and estimating the derivatives that are missing."""

import functools
import math

import numpy as np

from nag_e04.guarded.sqp.points import HUGE
from nag_e04.guarded.sqp.probe import Probe
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol.events import Intervals
from nag_e04.npsol.problem import BOTH, DERIVATIVES, UNSET, VALUES, Parameters, Problem


class Evaluator:
    """The functions of one run, the constraints before the objective."""

    def __init__(self, problem: Problem, sqp: Sqp, parameters: Parameters) -> None:
        self.problem, self.sqp, self.parameters = problem, sqp, parameters
        self.functions = (
            [problem.constraints, problem.objective] if problem.constraints else [problem.objective]
        )
        self.shown = sqp.trial.x.view()
        self.shown.flags.writeable = False
        self.count = 0
        self.calls = [function.evaluate for function in self.functions]
        complete = problem.objective.complete and self.functions[0].complete
        self.differences = None if complete else Differences(self.probe, parameters)

    @functools.cached_property
    def probe(self) -> Probe:
        """For points near the trial point."""
        return Probe(self.functions, self.sqp, self.shown)

    def evaluate(self) -> None:
        """The values and all the derivatives."""
        self.count += 1
        for function in self.functions:
            function.needed[:] = 1
            function.evaluate(BOTH if function.complete else VALUES, self.shown)
        if self.differences and all(np.isfinite(function.values).all() for function in self.functions):
            self.differences.complete(given=True)

    def differentiate(self) -> None:
        """The derivatives, once the values are there."""
        if self.differences:
            self.differences.complete(given=False)
        else:
            for call in self.calls:
                call(DERIVATIVES, self.shown)

    def name(self, constraints: bool, row: int) -> str:
        """What a message calls a row of one of the functions."""
        if constraints:
            return f"nonlinear constraint {row + 1}"
        return "the objective" if self.problem.observations is None else f"subfunction {row + 1}"

    def culprit(self) -> str:
        """A sentence on the first value or derivative that is not finite."""
        for function in self.functions:
            for i in np.flatnonzero(~(np.abs(function.values) < math.sqrt(HUGE))).tolist():
                name = self.name(function is self.problem.constraints, i)
                return f"The value of {name} is {function.values[i]:G}."
        for function in self.functions:
            for i, j in np.argwhere(~(np.abs(function.jacobian[: len(function.values)]) < HUGE)).tolist():
                name = self.name(function is self.problem.constraints, i)
                return f"Derivative {j + 1} of {name} is {function.jacobian[i, j]:G}."
        return ""


class Differences:
    """The estimates of the missing derivatives: forward at first, and central near a solution.

    Each interval is a share of its variable's size, unless the user has given one.
    """

    def __init__(self, probe: Probe, parameters: Parameters) -> None:
        self.probe, self.parameters = probe, parameters
        self.central = False
        self.erratic = False
        """Whether the functions did not seem smooth when the intervals were chosen."""
        self.missing = np.zeros((len(probe.centre), len(probe.x)), np.bool_)
        """The elements that the callbacks left unset at the last point."""
        self.shares: Vector | None = None
        """The central intervals over the sizes. None has them chosen at the next point."""
        self._jacobian = np.zeros(self.missing.shape)
        self._columns = np.arange(0)
        self._is_usual = False
        """Whether each function gives all its derivatives or none."""

    @property
    def forward(self) -> bool:
        """Whether any estimate rests on forward differences."""
        return not self.central and len(self._columns) > 0

    def complete(self, given: bool) -> None:
        """Fill the Jacobians at the trial point, after the values. The complete ones may be `given`."""
        probe, jacobian, missing = self.probe, self._jacobian, self.missing
        if self._is_usual and self.shares is not None and not self.central and self._difference_forward():
            for function, _ in () if given else probe.parts:
                if function.complete:
                    function.evaluate(DERIVATIVES, probe.shown)
            return
        for function, rows in probe.parts:
            probe.centre[rows] = function.values
        for function, rows in probe.parts:
            part = function.jacobian[: len(function.values)]
            if function.complete and not given:
                function.evaluate(DERIVATIVES, probe.shown)
            elif not function.complete and not missing[rows].all():
                part[:] = UNSET
                function.evaluate(DERIVATIVES, probe.shown)
                np.equal(part, UNSET, out=missing[rows])
                self._columns = np.flatnonzero(missing.any(axis=0))
            jacobian[rows] = part
        if len(columns := self._columns):
            jacobian[:, columns] = np.where(missing[:, columns], self._estimate(), jacobian[:, columns])
        for function, rows in probe.parts:
            function.values[:], function.needed[:] = probe.centre[rows], 1
            function.jacobian[: len(function.values)] = jacobian[rows]
        self._is_usual = all(function.complete or missing[rows].all() for function, rows in probe.parts)

    def _difference_forward(self) -> bool:
        """The usual case, quickly. False if a variable has no room, or a value is not finite."""
        probe, x, intervals = self.probe, self.probe.x, self.intervals(False)
        moved = x + intervals
        np.subtract(x, intervals, out=moved, where=moved > probe.upper)
        if np.count_nonzero(moved < probe.lower):
            return False
        moves, steps = list(enumerate(zip(moved.tolist(), x.tolist(), strict=True))), moved - x
        for (evaluate, values, jacobian, _, complete), _ in probe.parts:
            if not complete:
                centre, slopes = values.copy(), jacobian[: len(values)]
                samples = np.empty((len(x), len(values)))
                for j, (value, original) in moves:
                    x[j] = value
                    evaluate(VALUES, probe.shown)
                    x[j], samples[j] = original, values
                values[:] = centre
                if not np.abs(samples).max() < HUGE:
                    return False
                np.divide((samples - centre).T, steps, out=slopes)
        return True

    def _estimate(self) -> Matrix:
        probe, columns, limits = self.probe, self._columns, self.probe.sqp.limits
        if self.shares is None and self.parameters.forward_interval is None:
            sizes = np.maximum(np.abs(probe.x), probe.sqp.scales.typical)
            self.shares = np.full(len(sizes), usual_share(limits.precision))
            found = probe.survey(columns, (self.shares * sizes)[columns], self.missing)
            self.erratic = bool(found.erratic.any())
            if probe.forgiven and not np.isfinite(found.slopes).all():
                raise probe.forgiven
            self.shares[columns] = np.where(
                found.intervals > 0.0, found.intervals / sizes[columns], self.shares[columns]
            )
            limits.shortest = 0.0 if self.central else float((self.intervals(False) / sizes).min())
        else:
            found = probe.differentiate(
                columns, self.intervals(self.central)[columns], self.missing, self.central
            )
        limits.slope_error = limits.precision ** (2 / 3 if self.central else 0.5)
        return found.slopes

    def intervals(self, central: bool) -> Vector:
        """Those for the trial point."""
        x, precision = np.abs(self.probe.x), self.probe.sqp.limits.precision
        given = self.parameters.forward_interval
        if given is not None:
            return ((self.parameters.central_interval or given ** (2 / 3)) if central else given) * (1.0 + x)
        if central and self.parameters.central_interval:
            return self.parameters.central_interval * (1.0 + x)
        assert self.shares is not None
        shares = self.shares if central else self.shares * (0.5 * precision ** (1 / 6))
        return np.maximum(shares * np.maximum(x, self.probe.sqp.scales.typical), 1e-14 * x)

    def events(self) -> list[Intervals]:
        """The automatic intervals of each function that has missing derivatives."""
        found = []
        for _, rows in self.probe.parts if self.shares is not None else ():
            if len(columns := np.flatnonzero(self.missing[rows].any(axis=0))):
                chosen = self.probe.x, self.intervals(False), self.intervals(True)
                found.append(Intervals(rows.start is None, columns, *(each[columns] for each in chosen)))
        return found


def usual_share(precision: float) -> float:
    """The best central interval, over the size of its variable, for a function that is of the usual kind."""
    return float(0.5 * precision ** (1 / 3))
