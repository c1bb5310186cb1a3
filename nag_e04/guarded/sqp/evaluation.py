"""Calling the problem's functions at the trial point: values, derivatives, and the checks on those."""

import numpy as np

from nag_e04.guarded.sqp.differences import Differences
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.guarded.sqp.stencils import Probe
from nag_e04.guarded.sqp.verification import verify
from nag_e04.npsol.events import Intervals, Watch
from nag_e04.npsol.problem import BOTH, VALUES, Parameters, Problem
from nag_e04.npsol.verification import Grade


class Evaluator:
    """The functions of one run, the constraints before the objective."""

    def __init__(self, problem: Problem, sqp: Sqp, parameters: Parameters) -> None:
        self.problem = problem
        self.parameters = parameters
        self.count = 0
        functions = [problem.constraints, problem.objective] if problem.constraints else [problem.objective]
        self.probes = [
            Probe(function, sqp.trial.x, sqp.iterate.lower, sqp.iterate.upper) for function in functions
        ]
        self.differences = {
            probe: Differences(probe, parameters) for probe in self.probes if not probe.function.complete
        }
        """For the functions that do not give all their derivatives."""
        self._calls = [(function.evaluate, BOTH if function.complete else VALUES) for function in functions]
        self._x = self.probes[0].shown

    def evaluate(self) -> None:
        """Compute the values, and the derivatives of the functions that give them all."""
        self.count += 1
        for call, mode in self._calls:
            call(mode, self._x)

    def complete(self) -> None:
        """Obtain the other derivatives, after `evaluate`. There is no point if a value is not finite."""
        if self.differences and all(np.isfinite(probe.function.values).all() for probe in self.probes):
            for differences in self.differences.values():
                differences.complete()

    @property
    def forward(self) -> list[Differences]:
        """The estimates that still rest on forward differences."""
        return [each for each in self.differences.values() if not each.central and each.missing.any()]

    @property
    def central(self) -> bool:
        """Whether central differences are in use."""
        return any(each.central for each in self.differences.values())

    def culprit(self) -> str:
        """A sentence on the first value or derivative that is not finite."""
        for probe in self.probes:
            function, rows = probe.function, len(probe.function.values)
            for i in np.flatnonzero(~(np.abs(function.values) < 1e75)).tolist():
                return f"The value of {self._name(probe, i)} is {function.values[i]:G}."
            for i, j in np.argwhere(~(np.abs(function.jacobian[:rows]) < 1e75)).tolist():
                return f"Derivative {j + 1} of {self._name(probe, i)} is {function.jacobian[i, j]:G}."
        return ""

    def _name(self, probe: Probe, row: int) -> str:
        if probe.function is self.problem.constraints:
            return f"nonlinear constraint {row + 1}"
        return "the objective" if self.problem.observations is None else f"subfunction {row + 1}"

    def verify(self, watch: Watch) -> str:
        """Check the derivatives as the parameters ask. Returns a sentence on the first that is wrong."""
        asked, complaint = self.parameters.verification, ""
        for probe in self.probes:
            is_constraints = probe.function is self.problem.constraints
            if not (asked.constraints if is_constraints else asked.objective):
                continue
            columns = asked.constraint_columns if is_constraints else asked.objective_columns
            missing = np.zeros((len(probe.function.values), len(probe.x)), np.bool_)
            if probe in self.differences:
                missing = self.differences[probe].missing
            check = verify(probe, missing, columns, self.parameters.function_precision, is_constraints)
            if watch.observer:
                watch.observer(check)
            wrong = [element for element in check.elements if element.grade == Grade.WRONG]
            if wrong and not complaint:
                row, column, *_, supplied, estimate, _, _ = wrong[0]
                subject = f"Derivative {column + 1} of {self._name(probe, row)}"
                complaint = f"{subject} is {supplied:.4G}, not about {estimate:.4G}."
        return complaint

    def intervals(self) -> list[Intervals]:
        """The automatic difference intervals of each function that has missing derivatives."""
        found = []
        for probe, each in self.differences.items():
            columns = np.flatnonzero(each.missing.any(axis=0))
            if len(columns) and self.parameters.forward_interval is None:
                chosen = probe.x[columns], each.forward_intervals[columns], each.central_intervals[columns]
                found.append(Intervals(probe.function is self.problem.constraints, columns, *chosen))
        return found
