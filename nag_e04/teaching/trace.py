"""Collecting the records of any solver into a `Trace`."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from nag_e04.jit import IntVector
from nag_e04.teaching.steps import Change, Outline, Step, Trace

MOST_NUMBERS = 2**25
"""Once a trace holds this many, further steps keep their scalars and changes, but have empty arrays."""

_TRANSLATORS = {"lssol": "active_set", "npsol": "sqp", "sqopt": "reduced_gradient"}
_NOTHING = np.empty(0)


class Recorder:
    """An observer. It is told the problem of a solve, then perhaps a list of names, then its records."""

    def __init__(self) -> None:
        self.traces: list[Trace] = []
        """One for each solve."""
        self._before: Step | None = None
        self._last: Step | None = None
        self._numbers = 0

    def __call__(self, event: object) -> None:
        if isinstance(event, list):
            self.traces[-1].problem = self.traces[-1].problem._replace(names=event)
            return
        translated = _translator(event)(event, self.traces[-1].problem if self.traces else None)
        if isinstance(translated, Outline):
            self.traces.append(Trace(translated))
            self._before = self._last = None
        elif translated is not None:
            self._keep(translated)

    def trace(self, names: Sequence[str] | None = None, constant: float = 0.0) -> Trace:
        """The last trace. `constant` is a term of the objective that the solver did not see."""
        trace = self.traces[-1]
        problem = trace.problem._replace(names=list(names or trace.problem.names), constant=constant)
        return Trace(problem, (step._replace(objective=step.objective + constant) for step in trace))

    def _keep(self, step: Step) -> None:
        """A second record of one iteration, as when a phase begins, brings the first up to date."""
        trace, last = self.traces[-1], self._last
        if last is not None and last.iteration == step.iteration:
            step = step._replace(step=last.step, direction=last.direction, details=step.details | last.details)
            trace.pop()
        else:
            self._before = last
        self._last = step = _with_changes(self._before, step)
        self._numbers += 3 * len(step.states) + len(step.x)
        trace.append(step if self._numbers <= MOST_NUMBERS else _without_arrays(step))


def _translator(event: object) -> Callable[[Any, Outline | None], Outline | Step | None]:
    """The `translate` for the solver that sent this. The other solvers need not be imported."""
    solver = type(event).__module__.split(".")[1]
    translate: Callable[..., Any] = import_module(f"nag_e04.teaching.{_TRANSLATORS[solver]}").translate
    return translate


def _with_changes(before: Step | None, step: Step) -> Step:
    if before is None:
        return step._replace(added=_changes(step, np.flatnonzero(step.states > 0)))
    changed = before.states != step.states
    return step._replace(
        added=_changes(step, np.flatnonzero(changed & (step.states > 0))),
        deleted=_changes(before, np.flatnonzero(changed & (before.states > 0))),
    )


def _changes(step: Step, constraints: IntVector) -> tuple[Change, ...]:
    states, multipliers = step.states[constraints].tolist(), step.multipliers[constraints].tolist()
    return tuple(map(Change, constraints.tolist(), states, multipliers))


def _without_arrays(step: Step) -> Step:
    return step._replace(
        x=_NOTHING,
        direction=_NOTHING,
        row_values=_NOTHING,
        states=np.empty(0, np.int64),
        multipliers=_NOTHING,
        t=None,
        q=None,
        r=None,
    )
