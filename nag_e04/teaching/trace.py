"""Collecting the records of any solver into a `Trace`."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

import numpy as np

from nag_e04.jit import IntVector
from nag_e04.observers import Labels
from nag_e04.teaching.steps import Change, Outline, Step, Trace

MOST_NUMBERS = 2**25
"""Once a trace holds this many, further steps keep their scalars and changes, but have empty arrays."""

_TRANSLATORS = {"lssol": "active_set", "npsol": "sqp", "sqopt": "reduced_gradient"}
_NOTHING = np.empty(0)


class Recorder:
    """An observer. It is told the problem of a solve, then perhaps its `Labels`, then its records."""

    def __init__(self, as_in_listings: bool = False) -> None:
        """Constraints without names are x[0] and row 0, or else V 1, L 1 and N 1 `as_in_listings`."""
        self._as_in_listings = as_in_listings
        self.traces: list[Trace] = []
        """One for each solve."""
        self._before: Step | None = None
        self._last: Step | None = None
        self._numbers = 0

    def __call__(self, event: object) -> None:
        if isinstance(event, Labels):
            self.traces[-1] = self.trace([" ".join(name.split()) for name in event.names], event.constant)
            return
        trace = self.traces[-1] if self.traces else None
        translated = event if isinstance(event, Outline) else _translator(event)(event, trace)
        if isinstance(translated, Outline):
            names = _listed_names(translated) if self._as_in_listings else translated.names
            self.traces.append(Trace(translated._replace(names=names)))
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
        step = step._replace(objective=step.objective + trace.problem.constant)
        if last is not None and last.iteration == step.iteration:
            rebuilt = last.details.get("rebuilt") or bool(((step.states > 0) != (last.states > 0)).any())
            details = step.details | last.details | {"rebuilt": rebuilt, "violated": step.details["violated"]}
            step = step._replace(step=last.step, direction=last.direction, details=details)
            trace.pop()
        else:
            self._before = last
        self._last = step = _with_changes(self._before, step)
        self._numbers += 3 * len(step.states) + len(step.x)
        trace.append(step if self._numbers <= MOST_NUMBERS else _without_arrays(step))


def _translator(event: object) -> Callable[[Any, Trace | None], Outline | Step | None]:
    """The `translate` for the solver that sent this. The other solvers need not be imported."""
    solver = type(event).__module__.split(".")[1]
    translate: Callable[..., Any] = import_module(f"nag_e04.teaching.{_TRANSLATORS[solver]}").translate
    return translate


def _listed_names(problem: Outline) -> list[str]:
    counts = problem.n, len(problem.lower) - problem.n - problem.nonlinear, problem.nonlinear
    return [f"{letter} {k + 1}" for letter, count in zip("VLN", counts, strict=True) for k in range(count)]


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
