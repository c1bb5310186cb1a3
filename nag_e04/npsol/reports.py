"""Turning the state of a paused run into the events of an observer, and a remark into a sentence."""

import math

import numpy as np

from nag_e04.lssol import records
from nag_e04.lssol import state as lssol
from nag_e04.npsol import intervals, verification
from nag_e04.npsol.differences import ERROR
from nag_e04.npsol.events import Intervals, Iteration, MinorIteration, SubproblemEnd, Watch
from nag_e04.npsol.state import DIRECTION, VALUE, Mark, Pause, Sqp, Stage
from nag_e04.npsol.subproblem import feasibility_arrays
from nag_e04.npsol.verification import Check, DirectionalCheck, ElementCheck, Grade


def watched_pauses(watch: Watch) -> int:
    """The pauses that a watch needs, as the bits of `Limits.watched`."""
    pauses = {Pause.MAJOR} if watch.on_step else set()
    if watch.observer:
        pauses |= {Pause.MAJOR, Pause.RUNG, Pause.CHECKED, Pause.INTERVALS}
        pauses |= {Pause.MINOR, Pause.MINOR_END} if watch.minor else set()
    return sum(1 << pause for pause in pauses)


class Reporter:
    """Serves the pauses that a watch has asked for."""

    def __init__(self, sqp: Sqp, watch: Watch) -> None:
        self.sqp, self.watch = sqp, watch
        self._elements: list[ElementCheck] = []

    def __call__(self, pause: int) -> None:
        sqp, (observer, _, on_step) = self.sqp, self.watch
        if pause == Pause.MAJOR and on_step and sqp.status.majors > 0:
            on_step(sqp.iterate.values[: len(sqp.given.x)].copy(), sqp.status.objective)
        if observer is None:
            return
        with np.errstate(all="ignore"):
            if pause == Pause.RUNG:
                self._elements += _elements(sqp)
                return
            if pause == Pause.CHECKED:
                event: object = _check(sqp, self._elements)
                self._elements = []
            elif pause == Pause.INTERVALS:
                event = _intervals(sqp)
            else:
                event = _iteration(sqp) if pause == Pause.MAJOR else _minor(sqp, pause)
        if event is not None:
            observer(event)


def _minor(sqp: Sqp, pause: int) -> MinorIteration | SubproblemEnd:
    kind, solver = "QP", sqp.qp
    if sqp.status.stage == Stage.FEASIBLE_POINT:
        count = len(sqp.iterate.values) - len(sqp.merit.c)
        problem, factors, point = feasibility_arrays(solver, sqp.iterate, count)
        working = solver.working._replace(states=solver.working.states[:count])
        kind, solver = "FP", solver._replace(problem=problem, working=working, factors=factors, point=point)
    if pause == Pause.MINOR:
        return MinorIteration(kind, records.record(solver))
    return SubproblemEnd.of(kind, lssol.Exit(sqp.status.minor_exit), solver)


def _iteration(sqp: Sqp) -> Iteration:
    iterate, status, n, qp = sqp.iterate, sqp.status, len(sqp.given.x), records.record(sqp.qp)
    central = sqp.evaluator.probe.central
    raised = status.modified, qp.infeasibilities > 0, central, status.limited, status.refactorized
    return Iteration(
        iteration=status.majors,
        minor_iterations=status.recent_minors,
        step=status.step,
        evaluations=status.evaluations,
        objective=status.objective,
        merit=sqp.search.merit0,
        norm_gz=status.norm_gz,
        violation=status.violation,
        convergence=(status.settled, status.stationary, status.feasible),
        flags="".join(flag for flag, is_raised in zip("MICLR", raised, strict=True) if is_raised),
        x=iterate.values[:n].copy(),
        gradient=sqp.qp.problem.linear.copy(),
        row_values=iterate.values[n:].copy(),
        direction=qp.x,
        states=qp.states,
        multipliers=qp.multipliers,
        penalties=sqp.merit.penalties.copy(),
        lower=iterate.lower.copy(),
        upper=iterate.upper.copy(),
        t_diagonal=qp.t_diagonal,
        r_diagonal=qp.r_diagonal,
        order=qp.order,
        t=qp.t,
        q=qp.q,
        r=qp.r,
    )


def _elements(sqp: Sqp) -> list[ElementCheck]:
    """Those whose check has ended on the last rung."""
    probe, limits = sqp.evaluator.probe, sqp.limits
    callback, j, h = sqp.evaluator.callbacks[probe.callback], probe.column, probe.interval
    x, trials, checked = float(sqp.iterate.values[j]), intervals.trials_made(probe), []
    for i in np.flatnonzero((callback.needed > 0) & (callback.headings >= intervals.Heading.CURVED)).tolist():
        heading, supplied = int(callback.headings[i]), float(callback.best_jacobian[i, j])
        found, interval = intervals.estimates(callback, i, h, limits.precision), abs(h)
        if limits.forward_interval == 0.0:
            interval = intervals.forward_interval(heading, found, verification.first_rung(x, limits))
        grade = Grade(verification.grade(supplied, found, heading, h, limits))
        checked.append(ElementCheck(i, j, x, float(interval), supplied, float(found.slope), trials, grade))
    return checked


def _check(sqp: Sqp, elements: list[ElementCheck]) -> Check:
    k, found, directional, plausible = sqp.evaluator.probe.callback, sqp.direction_check, None, True
    callback, (start, stop) = sqp.evaluator.callbacks[k], sqp.checks[5:7] if k else sqp.checks[2:4]
    if found.noted:
        error = verification.relative_error(found.supplied, found.estimate)
        directional = DirectionalCheck(found.row, found.supplied, found.estimate, error)
        plausible = error <= math.sqrt(verification.check_interval(sqp.limits))
    missing = int(np.count_nonzero(callback.marks != Mark.SUPPLIED))
    columns, supplied = range(start, stop) or None, callback.best_jacobian.size - missing
    in_order = sorted(elements, key=lambda element: (element.column, element.row))
    return Check(k == 0, supplied, missing, directional, plausible, columns, in_order)


def _intervals(sqp: Sqp) -> Intervals | None:
    columns = np.flatnonzero(sqp.evaluator.intervals[:, ERROR])
    if len(columns) == 0:
        return None
    x, (forward, central, errors) = (
        sqp.iterate.values[columns],
        sqp.evaluator.intervals[columns, : ERROR + 1].T,
    )
    return Intervals(None, columns, x, forward * (1.0 + abs(x)), central * (1.0 + abs(x)), errors)


def function_name(constraint: bool, row: int, fit: bool) -> str:
    """How a message names one row of a callback."""
    if constraint:
        return f"nonlinear constraint {row + 1}"
    return f"subfunction {row + 1}" if fit else "the objective"


def describe_remark(sqp: Sqp, wrong: bool) -> str:
    """A sentence on the derivative that is `wrong`, or else on what is not finite."""
    remark = sqp.remark
    name = function_name(remark.callback == 0, remark.row, len(sqp.evaluator.observations) > 0)
    subjects = {VALUE: f"The value of {name}", DIRECTION: f"Along a test direction, the slope of {name}"}
    subject = subjects.get(remark.column, f"Derivative {remark.column + 1} of {name}")
    if wrong:
        return f"{subject} is {remark.supplied:.4G}, not about {remark.estimate:.4G}."
    return f"{subject} is {remark.supplied:G}."
