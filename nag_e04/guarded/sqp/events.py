"""The record of a major iteration, in the terms of the classical method, whose listing it goes into."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.sqp.step import Plan
from nag_e04.guarded.verdict import Finding
from nag_e04.lssol import records
from nag_e04.lssol.state import Exit, State
from nag_e04.npsol.events import Iteration, SubproblemEnd


def report(run: Run, observer: Callable[[Any], object], minor_iterations: int, plan: int) -> None:
    """Hand over the record of the iterate; and first, if it is wanted, that of the end of its subproblem."""
    record = _record(run, minor_iterations, plan in (Plan.SETTLED, Plan.STILL))
    if run.watch.minor:
        point, end = run.sqp.qp.point, dict.fromkeys(records.Iteration._fields, 0) | record._asdict()
        end |= {
            "iteration": minor_iterations,
            "x": record.direction,
            "row_values": point.values[run.n :].copy(),
        }
        end |= {"lower": point.lower.copy(), "upper": point.upper.copy()}
        ending = Exit.ITERATION_LIMIT if plan == Plan.UNFINISHED else Exit.OPTIMAL
        last = records.Iteration._make(end[name] for name in records.Iteration._fields)
        observer(SubproblemEnd("QP", ending, last, run.parameters.linear_tolerance * run.sqp.scales.sizes))
    observer(record)


def _factors(run: Run) -> tuple[Any, Any, Any, Any]:
    """For display: the order of the variables, and T, Q and R as the classical method would hold them."""
    n, held = run.n, run.estimate.states > State.FREE
    order, free = np.argsort(held[:n], kind="stable"), n - int(held[:n].sum())
    normals = run.sqp.qp.model.normals[order[:free], :-1][:, held[n:]]
    q, s = np.linalg.qr(normals, "complete") if normals.size else (np.eye(free), np.empty((0, 0)))
    q, r = q[:, ::-1], run.estimate.r[:, order]
    r[:, :free] = r[:, :free] @ q
    return order, s[: normals.shape[1]].T[:, ::-1], q, np.linalg.qr(r, "r")


def _record(run: Run, minor_iterations: int, settled: bool) -> Iteration:
    sqp, n, states, differences = run.sqp, run.n, run.estimate.states, run.evaluator.differences
    (values, lower, upper, gradient, _), first = sqp.iterate, len(states) - len(sqp.trial.c)
    order, t, q, r = _factors(run)
    nearest = np.where(
        states == State.UPPER, upper, np.where(states > State.FREE, lower, np.clip(values, lower, upper))
    )
    finding, small = run.examine(), n <= records.MOST_VARIABLES_WITH_FACTORS
    raised = (
        sqp.curvature.modified,
        sqp.penalty.elastic,
        differences is not None and differences.central,
        sqp.status.limited,
        run.restarted,
    )
    return Iteration(
        iteration=run.major,
        minor_iterations=minor_iterations,
        step=sqp.status.step,
        evaluations=run.evaluator.count,
        objective=sqp.status.objective,
        merit=sqp.search.merit0 if len(sqp.trial.c) else sqp.status.objective,
        norm_gz=float(np.linalg.norm(gradient[order[: len(q)]] @ q[:, : len(q) - len(t)])),
        violation=float(np.linalg.norm((values - nearest)[first:])),
        convergence=(settled, finding == Finding.SOUND, finding != Finding.NOT_FEASIBLE),
        flags="".join(flag for flag, is_raised in zip("MICLR", raised, strict=True) if is_raised),
        x=run.x.copy(),
        gradient=gradient.copy(),
        row_values=values[n:].copy(),
        direction=sqp.qp.point.values[:n].copy(),
        states=states.copy(),
        multipliers=run.estimate.multipliers.copy(),
        penalties=sqp.path.weights[first:].copy(),
        lower=lower.copy(),
        upper=upper.copy(),
        t_diagonal=np.fliplr(t).diagonal().copy(),
        r_diagonal=r.diagonal().copy(),
        order=order,
        t=t if small else None,
        q=q if small else None,
        r=r if small else None,
    )
