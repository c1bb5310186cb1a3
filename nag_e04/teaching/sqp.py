"""The records of the SQP method, as steps of a trace. The working set is that of the QP at each iterate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nag_e04 import npsol
from nag_e04.jit import IntVector, Vector
from nag_e04.teaching.outline import outline, whole_q
from nag_e04.teaching.steps import Method, Outline, Step, Trace
from nag_e04.teaching.trace import Recorder

_REMARKS = {
    "M": "the Hessian update was modified to stay positive definite",
    "I": "its linearized constraints cannot all be met",
    "C": "derivatives come from central differences",
    "L": "the step went beyond the Step Limit",
    "R": "the Hessian was factorized afresh",
}
_ROUNDING = 1e-14


@dataclass
class _Functions:
    """The landscape of a nonlinear problem. `places` gives the order of its constraints."""

    problem: npsol.Problem
    places: IntVector

    def __call__(self, x: Vector) -> tuple[float, Vector]:
        objective, constraints, a, _, _, observations, *_ = self.problem
        for function in filter(None, (constraints, objective)):
            function.needed[:] = 1
            function.evaluate(npsol.VALUES, x)
        linear = a[: npsol.Sizes.of(self.problem).nclin] @ x
        values = np.concatenate((x, linear, constraints.values if constraints else ()))
        if observations is None:
            return float(objective.values[0]), values[self.places[len(x) :]]
        return 0.5 * float(np.square(observations - objective.values).sum()), values[self.places[len(x) :]]


def _outline(problem: npsol.Problem, places: IntVector) -> Outline:
    n, _, nonlinear, _ = npsol.Sizes.of(problem)
    landscape = _Functions(problem, places) if n == 2 and not problem.is_reverse else None
    bounds = problem.lower[places], problem.upper[places]
    return outline(Method.SQP, n, *bounds, landscape)._replace(nonlinear=nonlinear)


def reordering_recorder(
    problem: npsol.Problem, places: IntVector
) -> tuple[Recorder, Callable[[object], None]]:
    """A recorder and its observer, for a trace whose constraint i is the solver's `places[i]`."""
    recorder = Recorder()
    recorder(_outline(problem, places))

    def observe(event: object) -> None:
        if isinstance(event, npsol.Iteration):
            n = len(event.x)
            states, multipliers, rows = event.states[places], event.multipliers[places], places[n:] - n
            recorder(
                event._replace(states=states, multipliers=multipliers, row_values=event.row_values[rows])
            )

    return recorder, observe


def translate(event: object, trace: Trace | None) -> Outline | Step | None:
    """The outline of a `Problem`, or the step of a major iteration."""
    if isinstance(event, npsol.Problem):
        return _outline(event, np.arange(len(event.lower)))
    return _step(event, trace) if isinstance(event, npsol.Iteration) and trace is not None else None


def _step(record: npsol.Iteration, trace: Trace) -> Step:
    values = np.concatenate((record.x, record.row_values))
    violations = np.abs(values - np.clip(values, trace.problem.lower, trace.problem.upper))
    violations = violations[violations > _ROUNDING * (1.0 + np.abs(values))]
    return Step(
        iteration=record.iteration,
        x=record.x,
        direction=trace[-1].details["next_direction"] if trace else np.zeros(len(record.x)),
        step=record.step,
        objective=record.objective,
        infeasibility=float(violations.sum()),
        reduced_gradient=record.norm_gz,
        row_values=record.row_values,
        states=record.states,
        multipliers=record.multipliers,
        details={
            "violated": len(violations),
            "next_direction": record.direction,
            "minor_iterations": record.minor_iterations,
            "merit": record.merit,
            "penalties": record.penalties,
            "remarks": [_REMARKS[flag] for flag in record.flags if flag in _REMARKS],
        },
        t=record.t,
        q=None if record.q is None else whole_q(record.q, record.order),
        r=record.r,
    )
